# Trains the `pretrained` player for Othello, in about 100 minutes of CPU time.
#
# Its network is large from the start. Its rounds grow to four times their first size, so that less
# of the time goes into copying and saving so large a table.
name: pretrained-othello
revision: 3
game: othello
seed: 1
cores: 8
learner:
  kind: patterns
  network: {channels: 32, hidden: [32, 32], widen_after: 0, max_channels: 64}
  split_after: 32
  self_play:
    warm_up: {rounds: 24, games: 3000, player: "depth=2,epsilon=0.05", trace_decay: 0.9}
    games: 6000
    trace_decay: 0.7
    opening_plies: 12
  buffer_size: 30_000
  samples: 9000
  fit: {decay_rounds: 6}
  parallel: {cores_per_shard: 8, widening_rounds: 64, overlap: on}
budget:
  rounds: 192
checkpoints:
  keep: 4
evaluate:
  against: ["heuristic:depth=1"]
  best_by: elo
  report: [max-stable]
  player: depth=1
  opening_plies: 10
  every: 96
  games: 2000
  elo: {games: 1000, player: depth=2}
