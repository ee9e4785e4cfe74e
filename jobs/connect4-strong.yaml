# Trains a Connect Four player for games from the empty board, in under 30 minutes on one core.
game: connect4
seed: 1
learner:
  kind: tuples
  tuples: 70
  cells: 7
  games: 100_000
  # One ply plays three times the games, but can keep a mistake on a main line through millions.
  player: depth=2,epsilon=0.1
budget:
  rounds: 15
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 15
  games: 1000
checkpoints:
  keep: 4
