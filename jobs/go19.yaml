# Trains a 19x19 Go player from self-play, in about six minutes on two cores.
#
# It is go13.yaml with fewer games a round. For a stronger player, raise budget.rounds first: the
# same command carries the run on.
extends: go13
game: go
learner:
  optimiser: {decay_rounds: 40}
  targets: {subsample: 0.4}
  games: 100
budget:
  rounds: 120
evaluate:
  every: 20
  games: 100
