# Trains a renju player from nothing, by the recipe of gomoku15.
#
# A line network learns the values and the moves of its own search, with some weights for each
# colour, since only Black has forbidden points. For a stronger player, raise budget.rounds first:
# the same command carries the run on.
extends: gomoku15
game: renju
learner:
  parallel: {widening_rounds: 32}   # the default; this acts only with more cores
