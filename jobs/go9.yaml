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
  network: {inputs: none, features: on, hidden: 32, by_colour: on}
  optimiser: {learning_rate: 0.002, decay_rounds: 30}
  # A game's end is worth tanh(lead / margin). It learns from a random 30% of the positions.
  targets: {trace_decay: 0.8, margin: 30, subsample: 0.3}
  games: 1000
  player: depth=1,epsilon=0.03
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
