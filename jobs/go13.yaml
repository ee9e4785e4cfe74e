# Trains a 13x13 Go player from self-play, in about ten minutes on one core.
#
# It is go9.yaml with fewer games a round. For a stronger player, raise budget.rounds first: the
# same command carries the run on.
extends: go9
game: go:13
learner:
  optimiser: {decay_rounds: 20}
  targets: {subsample: 0.25}
  games: 400
  parallel: {overlap: off}   # go9.yaml turns it on
budget:
  rounds: 40
evaluate:
  games: 200
