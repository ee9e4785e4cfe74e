# Trains a Connect Four player for games from the empty board. It uses one core.
game: connect4
seed: 1
learner:
  kind: tuples
  tuples: 70
  cells: 7
  games: 100_000
budget:
  rounds: 30
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 30
  games: 1000
checkpoints:
  keep: 4
