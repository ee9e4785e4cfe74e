# Fits Othello patterns to self-play, in about two minutes on two cores.
#
# For a stronger player, raise budget.rounds: the same command carries the run on, and its phases
# get finer as it goes. On a larger machine, set `cores` too. The opponents are only reported: they
# have no say in training, or in which round is the best.
revision: 3
game: othello
seed: 1
learner:
  kind: patterns
  network: {channels: 0}
  shapes:
    - a1 b1 c1 d1 e1 f1 g1 h1 b2 g2   # edges
    - a1 c1 d1 e1 f1 h1 c2 d2 e2 f2
    - a1 b1 c1 a2 b2 c2 a3 b3 c3      # corners
    - a1 b1 c1 d1 e1 a2 b2 c2 d2 e2
    - a1 b1 c1 d1 a2 b2 c2 a3 b3 a4
    - a1 b1 a2 b2 c2 b3 c3 d3 c4 d4
    - a2 b2 c2 d2 e2 f2 g2 h2         # rows
    - a3 b3 c3 d3 e3 f3 g3 h3
    - a4 b4 c4 d4 e4 f4 g4 h4
    - a1 b2 c3 d4 e5 f6 g7 h8         # diagonals
    - b1 c2 d3 e4 f5 g6 h7
    - c1 d2 e3 f4 g5 h6
    - d1 e2 f3 g4 h5
    - e1 f2 g3 h4
  split_after: 40      # six phases at first, then 12; 18 after 80 rounds, and 24 after 160
  self_play:
    # A new model needs many games more than good ones.
    warm_up: {rounds: 16, games: 10_000, player: "depth=1,epsilon=0.05", trace_decay: 0.9}
    games: 10_000
    player: depth=2,solve=8,epsilon=0.04
    trace_decay: 0.6
    shorten_after: 32   # once the model is good, its own values say more than results do
    blunder_rate: 0
    opening_plies: 10
    margin: 8          # a wide win counts for more, which tells more about each move
  fit: {learning_rate: 1, batch_size: 128}
  parallel: {overlap: on, widening_rounds: 40}
budget:
  rounds: 36
checkpoints:
  keep: 4
evaluate:
  against: ["heuristic:depth=1"]
  best_by: elo
  report: [max-stable]
  player: depth=1
  opening_plies: 10
  every: 12
  games: 2000
  elo: {player: depth=2}
