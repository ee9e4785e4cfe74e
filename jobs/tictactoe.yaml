# Evolves a tic-tac-toe player in seconds: the quickest way to see a whole run.
#
# It is scored with no search, one move ahead, so the score shows what its woods alone have learnt.
# To try another small game, change `game` first, for example to mnk:4x4,k=3.
game: tictactoe
seed: 1
learner:
  kind: forest
  leaves: fitted
  population: 4
  woods: 4
  cells: 3
  max_cells: 7
  self_play:
    games: 500
    player: depth=2,epsilon=0.15
budget:
  rounds: 20
evaluate:
  against: [random, "heuristic:depth=9"]
  player: depth=1,quiescence=off
  every: 5
  games: 1000
