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
  tuples: 76      # two for each line and its mirror image
  games: 100_000
  decay_rounds: 8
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
