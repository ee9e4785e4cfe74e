# Evolves a 10x10 Gomoku player, in two to three minutes of one core.
#
# The forest begins as two straight lines. Each round the champion plays itself, and has children
# that add, drop or reshape a wood. Those that best predict games they have not seen, for the time
# that their shapes cost, are crossed into it. For a stronger player, raise budget.rounds first: the
# same command carries the run on. On a larger machine, add --set cores=16.
game: gomoku:10
revision: 2
seed: 1
learner:
  kind: forest
  leaves: boosted
  population: 9
  survivors: 3
  woods: 2
  cells: 6
  max_cells: 8
  # A new wood is the likeliest to pay, so it is drawn the most.
  mutations: [add-wood, add-wood, add-wood, add-wood, add-wood, drop-wood, mirror, drop]
  self_play:
    games: 1400
    # One ply is too weak to carry an attack through, and learns that every position is a draw.
    player: depth=2,radius=1,epsilon=0.01
    # Blunders and random openings teach it the positions that a search meets but good play avoids.
    blunder_rate: 0.15
    opening_plies: 10
    trace_decay: 0.7
  boosting: {max_woods: 8, lookup_cost: 0.001}   # more woods slow it, and add no strength
  fit: {learning_rate: 1.2, batch_size: 50, decay_rounds: 12}
  parallel: {cores_per_shard: 8, widening_rounds: 20}   # these act only with more cores
budget:
  rounds: 27
evaluate:
  against: [random, "heuristic:depth=2"]
  player: depth=2
  every: 27
  games: 300
