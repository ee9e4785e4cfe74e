# Trains a 5x5 Go player from self-play, in about three minutes on one core.
#
# It is go9.yaml with more games a round, and a network that also sees the stones. For a stronger
# player, raise budget.rounds first: the same command carries the run on.
game: go:5
seed: 1
learner:
  kind: valuenet
  network: {inputs: sides, features: on, hidden: 32, by_colour: on}
  optimiser: {learning_rate: 0.002, decay_rounds: 20}
  targets: {trace_decay: 0.8, margin: 10, subsample: 0.5}
  games: 2000
  player: depth=1,epsilon=0.03
budget:
  rounds: 30
evaluate:
  against: ["heuristic:depth=1"]
  report: [smart-random]
  player: depth=1
  every: 10
  games: 400
