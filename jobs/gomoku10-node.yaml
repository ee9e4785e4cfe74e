# The 10x10 Gomoku job for a node of 64 cores: gomoku10.yaml with `cores` and a larger budget.
#
# Its rounds widen until, from the 41st, each has 32 times the games and children of gomoku10.yaml.
# So it is hours of work for one core. For another node, change `cores` alone.
game: gomoku:10
revision: 3
seed: 1
cores: 64
learner:
  kind: forest
  leaves: boosted
  population: 5
  survivors: 2
  woods: 2
  cells: 6
  max_cells: 8
  mutations: [add-wood, add-wood, add-wood, add-wood, add-wood, drop-wood, mirror, drop]
  self_play:
    warm_up: {rounds: 30, games: 1400, player: "depth=2,radius=1,reductions=on,epsilon=0.01"}
    games: 700
    player: depth=3,reductions=on,epsilon=0.01
    blunder_rate: 0.05
    opening_plies: 10
    trace_decay: 0.8
  boosting:
    max_woods: 8
    lookup_cost: 0.001
    buffer_size: 40_000
    buffer_growth: 0.65
    samples: 4000
    child_games: 6000
  fit: {learning_rate: 1.2, batch_size: 50, decay_rounds: 12}
  parallel: {cores_per_shard: 8, widening_rounds: 40}
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=2"]
  player: depth=2
  every: 50
  games: 4000
