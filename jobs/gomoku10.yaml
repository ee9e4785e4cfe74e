# Evolves a 10x10 Gomoku player, in about three minutes on two cores.
#
# The forests begin as random straight lines. Each round the champion plays itself, and every
# forest's weights are fitted to those games. The two forests that predict them best survive, and
# their children mutate. For a stronger player, raise budget.rounds first: the same command carries
# the run on.
game: gomoku:10
seed: 1
learner:
  kind: forest
  population: 6
  survivors: 2
  woods: 4
  cells: 5
  max_cells: 7
  self_play:
    games: 1000
    # One ply is too weak to carry an attack through, and learns that every position is a draw.
    player: depth=2,radius=1,epsilon=0.01
    # Blunders and random openings teach it the positions that a search meets but good play avoids.
    blunder_rate: 0.15
    opening_plies: 10
    warm_up:
      rounds: 8
      games: 2500
      player: depth=1,radius=1,epsilon=0.03
budget:
  rounds: 32
evaluate:
  against: [random, "heuristic:depth=2"]
  player: depth=2
  every: 16
  games: 600
