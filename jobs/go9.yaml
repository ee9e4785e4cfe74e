# Trains a 9x9 Go player from self-play, in about three minutes on two cores.
#
# The network does not see where the stones are. It sees counts of local shapes, and of chains by
# their liberties and eyes, so each weight serves the whole board. Play it at depth=1, or more
# strongly with search=mcts. For a stronger player, raise budget.rounds first: the same command
# carries the run on.
revision: 2
game: go:9
seed: 1
learner:
  kind: valuenet
  parallel:
    overlap: on   # the fit runs beside the next games, so two cores stay busy
    widening_rounds: 32
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=1"]
  report: [smart-random]
  player: depth=1
  every: 10
  games: 400
