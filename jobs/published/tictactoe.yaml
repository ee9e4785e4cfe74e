# Loos's tic-tac-toe forest as published (2012), where it took 6.5 hours on 100 threads.
#
# The study leaves these out, so they are our choice: the window, the search depth of the tournament
# and the replay buffer. The survivors and mutation rate follow its Gomoku settings.
#
# Here it takes about two minutes on one core. To see what selection adds, set learner.selection to
# random.
extends: published/gomoku10
name: published-tictactoe
game: tictactoe
learner:
  population: 20
  survivors: 10
  cells: 4
  window: 3
  tournament:
    player: depth=3,quiescence=off
  trees:
    votes: {draw: 1}
budget:
  rounds: 102
evaluate:
  against: [random]
  player: depth=5
  every: 102             # the champion is the last generation's, as in the study
  games: 1000
