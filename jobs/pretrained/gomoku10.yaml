# Trains the `pretrained` player for Gomoku on 10x10, in about a quarter of an hour of CPU time.
#
# It begins from the player for 15x15, so run pretrained/gomoku15 first.
extends: pretrained/gomoku-exact
name: pretrained-gomoku10
game: gomoku:10
learner:
  fit: {learning_rate: 0.15, decay_rounds: 4}
budget:
  rounds: 24
