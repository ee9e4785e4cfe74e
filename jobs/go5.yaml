# Trains a 5x5 Go player from self-play, in about three minutes on one core.
#
# It is go13.yaml with more games a round, and a network that also sees the stones. For a stronger
# player, raise budget.rounds first: the same command carries the run on.
extends: go13
game: go:5
learner:
  targets: {subsample: 0.5}
  games: 2000
budget:
  rounds: 30
evaluate:
  games: 400
