# Evolves a Connect6 player for the full 19x19 board, in a few minutes on one core.
#
# A ply is one stone, so depth=2 searches one whole turn. For a stronger player, raise budget.rounds
# first: the same command carries the run on.
revision: 2
game: connect6
seed: 1
learner:
  kind: forest
budget:
  rounds: 48
evaluate:
  against: [random, "heuristic:depth=2"]
  best_by: elo
  player: depth=2
  every: 24
  games: 100
