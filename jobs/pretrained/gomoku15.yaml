# Trains the `pretrained` player for Gomoku on 15x15 and up, in about 45 minutes on two cores.
#
# It is gomoku15.yaml with four times the rounds.
extends: gomoku15
name: pretrained-gomoku15
learner:
  parallel: {widening_rounds: 32}   # the default; this acts only with more cores
budget:
  rounds: 288
checkpoints:
  keep: 36
