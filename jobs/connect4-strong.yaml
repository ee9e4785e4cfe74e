# Trains a Connect Four player for games from the empty board, in about 12 minutes on one core.
#
# An n-tuple network learns by TD(lambda) from each game of self-play as it ends, on one core. With
# learner.parallel.sharded on, or with `cores` above 2, each core does so and they merge what they
# learn. For a stronger player, raise budget.rounds first: the same command carries the run on.
revision: 2
game: connect4
seed: 1
learner:
  kind: tuples
  shapes: lines   # random walks of the same size make twice the mistakes late in a game
  tuples: 76      # two for each line and its mirror image
  cells: 7
  games: 100_000
  # depth=1 plays three times as many games, but can repeat an opening mistake through millions.
  # With more random moves, few games are still on a good line by their second half.
  player: depth=2,epsilon=0.05
  decay_rounds: 8
  discount: 0.99   # so that the losing side resists for as long as it can
budget:
  rounds: 15
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 15
  games: 1000
checkpoints:
  keep: 4
