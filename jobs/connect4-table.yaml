# Fills a table of Connect Four positions from self-play, in a few seconds.
#
# A table knows only the positions that it has met, and they are a tiny share of this game's, so it
# stays weak. It suits smaller games: with `game: tictactoe` it learns perfect play in a second.
# learner.memory limits the table, in MB.
revision: 2
game: connect4
seed: 1
learner:
  kind: table
  games: 1_000_000
  memory: 800
  parallel: {sharded: on}
budget:
  rounds: 3
checkpoints:
  keep: 1
evaluate:
  against: [random]
  opening_plies: 0
  every: 1
  games: 10_000
