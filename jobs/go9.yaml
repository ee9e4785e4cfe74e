# Trains a 9x9 Go player from self-play, in about three minutes on two cores.
#
# The network sees no points, only counts of local shapes and of chains by their liberties and eyes,
# so a weight serves the whole board. Play it at depth=1, or more strongly with search=mcts.
game: go:9
seed: 1
learner:
  kind: valuenet
  network: {inputs: none, features: on, hidden: 32, by_colour: on}
  optimiser: {rate: 0.002, halved_after: 30}
  targets: {trace_decay: 0.8, margin: 30, share: 0.3}
  games: 1000
  player: depth=1,epsilon=0.03
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=1"]
  report: [smart-random]
  player: depth=1
  every: 10
  games: 400
