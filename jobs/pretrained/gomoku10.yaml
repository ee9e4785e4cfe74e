# Trains the `pretrained` player for Gomoku on 10x10, in about four minutes on two cores.
#
# It begins from the player for 15x15, so run pretrained/gomoku15 first.
extends: pretrained/gomoku15
name: pretrained-gomoku10
game: gomoku:10
start_from: runs/pretrained-gomoku15
learner:
  buffer_growth: 0.8
  optimiser: {learning_rate: 0.0008, decay_rounds: 6}
budget:
  rounds: 14
checkpoints:
  keep: 32
evaluate:
  every: 14
