# Trains a Connect Four player for games from the empty board, in under 30 minutes on one core.
#
# An n-tuple network learns by TD(lambda) from each game of self-play as it ends, on one core. With
# learner.parallel.sharded on, or with `cores` above 2, each core does so and they merge what they
# learn. For a stronger player, raise budget.rounds first: the same command carries the run on.
game: connect4
seed: 1
learner:
  kind: tuples
  tuples: 70
  cells: 7
  games: 100_000
  # depth=1 plays three times as many games, but can repeat an opening mistake through millions.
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
