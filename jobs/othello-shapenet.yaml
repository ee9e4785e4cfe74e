# Trains a small network over Othello patterns by self-play, in about six minutes on two cores.
#
# It passes the plain sum of othello-patterns.yaml after about two minutes, and keeps gaining. For a
# stronger player, raise budget.rounds: the same command carries the run on, and its network, its
# phases and its search grow as it goes.
extends: othello-patterns
learner:
  shapes:   # 64 placements in all, which is the most that are evaluated quickly
    - a1 b1 c1 d1 e1 f1 g1 h1 b2 g2   # edges
    - a1 b1 c1 a2 b2 c2 a3 b3 c3      # corners
    - a1 b1 c1 d1 e1 a2 b2 c2 d2 e2
    - a1 b1 c1 d1 a2 b2 c2 a3 b3 a4
    - a2 b2 c2 d2 e2 f2 g2 h2         # rows
    - a3 b3 c3 d3 e3 f3 g3 h3
    - a4 b4 c4 d4 e4 f4 g4 h4
    - a1 b2 c3 d4 e5 f6 g7 h8 b1 a2   # diagonals; each feeds the corner nearest its first cell
    - d4 e3 f2 g1 c5 b6 a7
    - d3 e2 f1 c4 b5 a6
    - c3 d2 e1 b4 a5 c2 d1 b3 a4
  network: {channels: 16, hidden: [32], widen_after: 192, max_channels: 32}
  split_after: 32      # six phases at first, then 12; 18 after 64 rounds, and 24 after 128
  self_play:
    # Each round carries results a few plies back, so a new model needs many small ones.
    warm_up: {rounds: 24, games: 3000, player: "depth=2,epsilon=0.05", trace_decay: 0.9}
    games: 6000
    player: depth=2,solve=8,epsilon=0.04
    deepening: {after: 384, games: 0.5}
    trace_decay: 0.7
    shorten_after: 0
    opening_plies: 12
  buffer_size: 100_000
  buffer_growth: 0.2
  samples: 9000
  fit: {learning_rate: 0.7, batch_size: 64, decay_rounds: 8}
budget:
  rounds: 120
evaluate:
  every: 40
