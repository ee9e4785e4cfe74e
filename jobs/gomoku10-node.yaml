# The 10x10 Gomoku job, with enough tasks a round for a node of 64 cores.
#
# It plays 18 times the games of gomoku10.yaml and fits ten times the forests to them, so it is
# hours of work for one core. A round is two lists of tasks: self-play, cut into as many as 256, and
# one fit for each forest. For another node, set learner.population near its cores, and
# learner.self_play.games to 100 or more a core.
game: gomoku:10
seed: 1
learner:
  kind: forest
  population: 64
  survivors: 8
  woods: 4
  cells: 5
  max_cells: 7
  self_play:
    games: 8000
    player: depth=2,radius=1,epsilon=0.01
    blunder_rate: 0.15
    opening_plies: 10
    warm_up:
      rounds: 4
      games: 8000
      player: depth=1,radius=1,epsilon=0.03
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=2"]
  player: depth=2
  every: 10
  games: 4000
