# Loos's 7x7 Connect Four forest as published (2012), where it took 4 days on 40 threads.
#
# The study leaves these out, so they are our choice: the window and the replay buffer. The
# population and mutation rate follow its Gomoku settings. Woods are mirrored left to right only, as
# gravity asks.
#
# Here it takes two minutes on one core. To see what selection adds, set learner.selection to
# random.
name: published-connect4-forest
game: connect4:7x7
seed: 1
learner:
  kind: forest
  leaves: id3
  population: 10
  survivors: 5
  woods: 50
  cells: 5
  window: 5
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
    player: depth=6,quiescence=off
    points: {win: 2, draw: 1, loss: -3}
  trees:
    seed_games: 3000
    buffer_size: 100000
    votes: {win: 2, draw: 1, loss: -0.5}
budget:
  rounds: 107
evaluate:
  against: [random, "heuristic:depth=6"]
  player: depth=6
  every: 107             # the champion is the last generation's, as in the study
  games: 200
