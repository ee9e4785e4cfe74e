# Evolves a 10x10 Gomoku player, in about two minutes on two cores.
#
# The forest begins as two straight lines of five cells, whose leaves feed a small network. Each
# round the champion plays itself, and has children that add, drop or reshape a wood. Those that best
# predict games they have not seen, for the time that their shapes cost, are crossed into it. For a
# stronger player, raise budget.rounds: the same command carries the run on, and the network, the
# replay buffer and the search grow as it goes. On a larger machine, add --set cores=16.
game: gomoku:10
revision: 4
seed: 1
learner:
  kind: forest
  leaves: boosted
  population: 3
  survivors: 2
  woods: 2
  cells: 5
  max_cells: 9
  window: 9
  mutations: [add-wood, add-wood, extend, extend, extend, mirror, drop-wood]
  network: {channels: 16, widen_after: 48}   # 32 channels from round 49, and 64 from round 385
  self_play:
    # One ply is too weak to carry an attack through, and learns that every position is a draw.
    warm_up: {rounds: 28, games: 1400, player: "depth=2,reductions=on,epsilon=0.01"}
    games: 700
    player: depth=3,reductions=on,epsilon=0.01
    deepening: {after: 384, games: 0.6}
    # Blunders and random openings teach it the positions that a search meets but good play avoids.
    blunder_rate: 0.05
    opening_plies: 10
    trace_decay: 0.8
  boosting:
    max_woods: 6
    lookup_cost: 0.0005
    buffer_size: 200_000
    buffer_growth: 0.65
    samples: 4000
    child_games: 1000
  fit: {learning_rate: 1, batch_size: 24, decay_rounds: 8}
  parallel: {cores_per_shard: 8, widening_rounds: 40}   # these act only with more cores
budget:
  rounds: 40
evaluate:
  against: [random, "heuristic:depth=2"]
  best_by: elo   # so few games cannot tell the late models of a long run apart
  player: depth=2
  every: 40
  games: 300
