# Trains the `pretrained` player for Gomoku's exact rule, in about ten minutes of CPU time.
#
# It begins from the freestyle player, so run pretrained/gomoku15 first. Its rounds have their full
# size and search from the start, and a learning rate that suits a model that is already strong.
extends: pretrained/gomoku15
name: pretrained-gomoku-exact
revision: 4
game: gomoku:rule=exact
start_from: runs/pretrained-gomoku15
learner:
  self_play:
    games: 500
    player: nodes=600,reductions=on,epsilon=0.01
    ramp_after: 0
    deepening: {after: 0, games: 1}
  samples: 1000
  fit: {learning_rate: 0.03, decay_rounds: 12}
  parallel: {widening_rounds: 0}
budget:
  rounds: 22
