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
  self_play:
    deepening: {after: 384, games: 0.6}
  parallel: {cores_per_shard: 8, widening_rounds: 40}   # these act only with more cores
budget:
  rounds: 52
evaluate:
  against: [random, "heuristic:depth=2"]
  best_by: elo   # so few games cannot tell the late models of a long run apart
  player: depth=2
  every: 52
  games: 300
