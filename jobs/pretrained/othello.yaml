# Trains the `pretrained` player for Othello, in about 100 minutes of CPU time.
#
# It is othello-shapenet.yaml with a larger network from the start. Its rounds grow to four times the
# size, so that less of the time goes into copying and saving so large a table.
extends: othello-shapenet
name: pretrained-othello
cores: 8
learner:
  network: {channels: 32, hidden: [32, 32], widen_after: 0, max_channels: 64}
  split_after: 32
  self_play:
    deepening: {after: 0, games: 1}
  buffer_size: 30_000
  fit: {decay_rounds: 6}
  parallel: {cores_per_shard: 8, widening_rounds: 64}
budget:
  rounds: 192
evaluate:
  every: 96
  elo: {games: 1000}
