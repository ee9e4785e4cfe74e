# Trains a Connect Four player for games from the empty board, in about four minutes on two cores.
#
# An n-tuple network learns by TD(lambda) from each game of self-play as it ends. Each core does so,
# and they merge what they learn. For a stronger player, raise budget.rounds first: the same command
# carries the run on. On a larger machine, set `cores` too.
revision: 3
game: connect4
seed: 1
learner:
  kind: tuples
  shapes: lines   # random walks of the same size make twice the mistakes late in a game
  tuples: 76      # two for each line and its mirror image
  cells: 7
  games: 100_000
  # depth=1 plays three times as many games, but can repeat an opening mistake through millions.
  player: depth=2,epsilon=0.02
  variety: 0.2     # second best moves find the defences that random ones miss
  decay_rounds: 8
  discount: 0.99   # so that the losing side resists for as long as it can
  parallel: {sharded: on}
budget:
  rounds: 7
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 7
  games: 1000
checkpoints:
  keep: 4
