# Loos's tic-tac-toe forest as published (2012), where it took 6.5 hours on 100 threads.
#
# The study leaves these out, so they are our choice: the window, the search depth of the tournament
# and the replay buffer. The survivors and mutation rate follow its Gomoku settings.
#
# Here it takes about two minutes on one core. To see what selection adds, set learner.selection to
# random.
name: published-tictactoe
game: tictactoe
seed: 1
learner:
  kind: forest
  leaves: id3
  population: 20
  survivors: 10
  woods: 25
  cells: 4
  window: 3
  new_woods: scattered
  mating: random
  mutations: [replace]
  child_mutation: 0.15
  wood_mutation: 0.15
  fitness: tournament
  tournament:
    form: children
    games: 2
    opening_plies: 0
    player: depth=3,quiescence=off
    points: {win: 2, draw: 1, loss: -3}
  trees:
    seed_games: 3000
    buffer_size: 100000
    votes: {win: 2, draw: 1, loss: -0.5}
budget:
  rounds: 102
evaluate:
  against: [random]
  player: depth=5
  every: 102             # the champion is the last generation's, as in the study
  games: 1000
