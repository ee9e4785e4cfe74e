# Trains the `pretrained` player for Connect6, in about 40 minutes of CPU time.
#
# Its rounds grow to four times their first size, so that less of the time goes into rating and
# saving the model.
name: pretrained-connect6
revision: 2
game: connect6
seed: 1
cores: 8
learner:
  kind: patterns
  shapes:
    - a1 b1 c1 d1 e1 f1 g1 h1 i1
    - a1 b2 c3 d4 e5 f6 g7 h8 i9
    - a1 b1 c1 a2 b2 c2 a3 b3 c3
  network: {channels: 32, widen_after: 0}
  self_play:
    warm_up: {rounds: 12, games: 600, player: "depth=1,epsilon=0.01", trace_decay: 0.95}
    player: nodes=300,reductions=on,epsilon=0.01
    ramp_after: 0
    opening_plies: 9
    trace_decay: 0.9
  buffer_size: 50_000
  samples: 1800
  parallel: {cores_per_shard: 8, widening_rounds: 64}
budget:
  rounds: 104
evaluate:
  against: []
  player: nodes=300,reductions=on
