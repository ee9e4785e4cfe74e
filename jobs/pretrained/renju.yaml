# Trains the `pretrained` player for renju, in about a quarter of an hour of CPU time.
#
# It begins from the freestyle player, so run pretrained/gomoku15 first. Each colour then gets
# weights of its own too, since only Black has forbidden points.
extends: pretrained/gomoku-exact
name: pretrained-renju
game: renju
learner:
  fit: {learning_rate: 0.15, decay_rounds: 5}
budget:
  rounds: 30
