# The 10x10 Gomoku job for a node of 64 cores: gomoku10.yaml with `cores` and a larger budget.
#
# Its rounds widen until, from the 21st, each has 32 times the games and children of gomoku10.yaml.
# So it is hours of work for one core. For another node, change `cores` alone.
game: gomoku:10
revision: 2
seed: 1
cores: 64
learner:
  kind: forest
  leaves: boosted
  population: 9
  survivors: 3
  woods: 2
  cells: 6
  max_cells: 8
  mutations: [add-wood, add-wood, add-wood, add-wood, add-wood, drop-wood, mirror, drop]
  self_play:
    games: 1400
    player: depth=2,radius=1,epsilon=0.01
    blunder_rate: 0.15
    opening_plies: 10
    trace_decay: 0.7
  fit: {learning_rate: 1.2, batch_size: 50, decay_rounds: 12}
  parallel: {cores_per_shard: 8, widening_rounds: 20}
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=2"]
  player: depth=2
  every: 50
  games: 4000
