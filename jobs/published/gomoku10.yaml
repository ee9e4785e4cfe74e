# Loos's 10x10 Gomoku forest as published (2012), where it took 13 days on 14 threads.
#
# The study leaves these out, so they are our choice: the search depth of the tournament, the number
# of games that seed the replay buffer, and its size. Ties between moves are broken at random.
#
# Here it takes about 13 minutes. To see what selection adds, set learner.selection to random.
name: published-gomoku10
game: gomoku:10
seed: 1
learner:
  kind: forest
  leaves: id3
  population: 10
  survivors: 5
  woods: 25
  cells: 8
  window: 7
  new_woods: scattered
  mating: random
  mutations: [replace]
  child_mutation: 0.15
  wood_mutation: 0.15
  fitness: tournament
  tournament:
    form: children       # 5 survivors x 5 children x 2 games = 50 games a generation
    games: 2
    opening_plies: 0
    # The same values as the study's sorted alpha-beta (search=ordered), in a fifth of the nodes.
    player: depth=4,quiescence=off,radius=2
    points: {win: 2, draw: 1, loss: -3}
  trees:
    seed_games: 3000
    buffer_size: 100000
    votes: {win: 2, draw: 1.5, loss: -0.5}
budget:
  rounds: 55
evaluate:
  against: [random, "heuristic:depth=2"]
  player: depth=2
  every: 55              # the champion is the last generation's, as in the study
  games: 200
