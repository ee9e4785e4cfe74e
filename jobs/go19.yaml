# Trains a 19x19 Go player from self-play, in about six minutes on two cores.
#
# It is go9.yaml with fewer games a round. For a stronger player, raise budget.rounds first: the
# same command carries the run on.
game: go
seed: 1
learner:
  kind: valuenet
  network: {inputs: none, features: on, hidden: 32, by_colour: on}
  optimiser: {learning_rate: 0.002, decay_rounds: 40}
  targets: {trace_decay: 0.8, margin: 80, subsample: 0.4}
  games: 100
  player: depth=1,epsilon=0.03
budget:
  rounds: 120
evaluate:
  against: ["heuristic:depth=1"]
  report: [smart-random]
  player: depth=1
  every: 20
  games: 100
