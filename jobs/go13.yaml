# Trains a 13x13 Go player from self-play, in about ten minutes on one core.
#
# It is go9.yaml with fewer games a round. For a stronger player, raise budget.rounds first: the
# same command carries the run on.
game: go:13
seed: 1
learner:
  kind: valuenet
  network: {inputs: none, features: on, hidden: 32, by_colour: on}
  optimiser: {learning_rate: 0.002, decay_rounds: 20}
  targets: {trace_decay: 0.8, margin: 50, subsample: 0.25}
  games: 400
  player: depth=1,epsilon=0.03
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=1"]
  report: [smart-random]
  player: depth=1
  every: 10
  games: 200
