# Evolves a 10x10 Gomoku player, in about two minutes on two cores.
#
# The forest begins as two straight lines. Each round the champion plays itself, and has children
# that add, drop or reshape a wood. Those that best predict games they have not seen, for the time
# that their shapes cost, are crossed into it. For a stronger player, raise budget.rounds first: the
# same command carries the run on. On a larger machine, add --set cores=16.
game: gomoku:10
revision: 3
seed: 1
learner:
  kind: forest
  leaves: boosted
  population: 5
  survivors: 2
  woods: 2
  cells: 6
  max_cells: 8
  # A new wood is the likeliest to pay, so it is drawn the most.
  mutations: [add-wood, add-wood, add-wood, add-wood, add-wood, drop-wood, mirror, drop]
  self_play:
    # One ply is too weak to carry an attack through, and learns that every position is a draw.
    warm_up: {rounds: 30, games: 1400, player: "depth=2,radius=1,reductions=on,epsilon=0.01"}
    games: 700
    player: depth=3,reductions=on,epsilon=0.01
    # Blunders and random openings teach it the positions that a search meets but good play avoids.
    blunder_rate: 0.05
    opening_plies: 10
    trace_decay: 0.8
  boosting:
    max_woods: 8         # more woods slow it, and add no strength
    lookup_cost: 0.001
    buffer_size: 40_000
    buffer_growth: 0.65
    samples: 4000
    child_games: 6000
  fit: {learning_rate: 1.2, batch_size: 50, decay_rounds: 12}
  parallel: {cores_per_shard: 8, widening_rounds: 40}   # these act only with more cores
budget:
  rounds: 56
evaluate:
  against: [random, "heuristic:depth=2"]
  player: depth=2
  every: 56
  games: 300
