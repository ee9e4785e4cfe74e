# Trains the `pretrained` player for Gomoku on 15x15 and up, in about 100 minutes of CPU time.
#
# Its rounds grow to four times their first size, so that less of the time goes into saving the
# model.
name: pretrained-gomoku15
revision: 4
game: gomoku
seed: 1
cores: 8
learner:
  kind: patterns
  network: {channels: 32, widen_after: 0}
  self_play:
    deepening: {after: 672, games: 0.5}
  parallel: {cores_per_shard: 8, widening_rounds: 64}
budget:
  rounds: 320
evaluate:
  against: []
  player: nodes=400,reductions=on
  # Random openings decide most games between its late models, so ratings could not pick the best.
  elo: {games: 0}
