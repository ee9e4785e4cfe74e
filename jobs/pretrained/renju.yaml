# Trains the `pretrained` player for renju, in about seven minutes on two cores.
#
# It begins from the freestyle player, so run pretrained/gomoku15 first. Each colour then gets
# weights of its own too, since only Black has forbidden points.
extends: renju
name: pretrained-renju
start_from: runs/pretrained-gomoku15
learner:
  buffer_growth: 0.8
  optimiser: {learning_rate: 0.001, decay_rounds: 6}
budget:
  rounds: 32
checkpoints:
  keep: 32
evaluate:
  every: 32
