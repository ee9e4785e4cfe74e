# Loos's competition of one forest at each depth, with and without the sorting of moves.
#
# The forest is that of published/gomoku10, which is trained first if its run is not there. For any
# other model, drop train_first and change the path.
#
# For narrower intervals, raise tournament.games.
name: published-gomoku10-depths
game: gomoku:10
seed: 1
tournament:
  train_first: published/gomoku10
  players:
    - runs/published-gomoku10:depth=1,search=alphabeta
    - runs/published-gomoku10:depth=2,search=alphabeta
    - runs/published-gomoku10:depth=3,search=alphabeta
    - runs/published-gomoku10:depth=4,search=alphabeta
    - runs/published-gomoku10:depth=1,search=ordered
    - runs/published-gomoku10:depth=2,search=ordered
    - runs/published-gomoku10:depth=3,search=ordered
    - runs/published-gomoku10:depth=4,search=ordered
  options: radius=2
  games: 10
