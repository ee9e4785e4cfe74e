# Evolves a Connect6 player for the full 19x19 board, in a few minutes on one core.
#
# A ply is one stone, so depth=2 searches one whole turn. For a stronger player, raise budget.rounds
# first: the same command carries the run on.
game: connect6
seed: 1
learner:
  kind: forest
  population: 4
  survivors: 2
  woods: 4
  cells: 6
  max_cells: 7
  self_play:
    games: 600
    player: depth=1,epsilon=0.01
    blunder_rate: 0.02
    trace_decay: 0.9
budget:
  rounds: 24
evaluate:
  against: [random, "heuristic:depth=2"]
  player: depth=2
  every: 8
  games: 100
