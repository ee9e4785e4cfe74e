# Loos's 7x7 Connect Four forest as published (2012), where it took 4 days on 40 threads.
#
# The study leaves these out, so they are our choice: the window and the replay buffer. The
# population and mutation rate follow its Gomoku settings. Woods are mirrored left to right only, as
# gravity asks.
#
# Here it takes two minutes on one core. To see what selection adds, set learner.selection to
# random.
extends: published/gomoku10
name: published-connect4-forest
game: connect4:7x7
learner:
  woods: 50
  cells: 5
  window: 5
  tournament:
    player: depth=6,quiescence=off
  trees:
    votes: {draw: 1}
budget:
  rounds: 107
evaluate:
  against: [random, "heuristic:depth=6"]
  player: depth=6
  every: 107             # the champion is the last generation's, as in the study
