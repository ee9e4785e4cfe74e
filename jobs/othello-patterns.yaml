# Fits Othello patterns to self-play, in a few minutes.
#
# For a stronger player, raise budget.rounds: the same command carries the run on, and its phases
# get finer and its searches deeper as it goes. On a larger machine, set `cores` too. The opponents
# are only reported: they have no say in training, or in which round is the best.
revision: 2
game: othello
seed: 1
learner:
  kind: patterns
  split_after: 32      # six phases at first, then 12; 18 after 64 rounds, and 24 after 128
  self_play:
    # A new model needs many games more than good ones. After these it has little to gain from them.
    warm_up: {rounds: 32, games: 10_000, player: "depth=1,epsilon=0.05", trace_decay: 0.9}
    games: 3000
    player: depth=2,solve=8,epsilon=0.04
    trace_decay: 0.6
    deepening: {after: 160, games: 0.5}
    blunder_rate: 0
    opening_plies: 10
    margin: 8          # a wide win counts for more, which tells more about each move
  fit: {learning_rate: 1, batch_size: 128}
  parallel: {overlap: on, widening_rounds: 20}
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=1"]
  report: [max-stable]
  best_by: elo
  player: depth=1
  opening_plies: 10
  every: 5
  games: 2000
  elo: {player: depth=2}
