# Fits Othello patterns to self-play, in a few minutes on two cores.
#
# The shapes are the usual edges, corners, rows and diagonals, with weights for six phases of the
# game. `max-stable` and `league` have no say in training, or in which round is the best.
game: othello
seed: 1
learner:
  kind: patterns
  self_play:
    games: 10_000
    player: depth=1,epsilon=0.05
    gamble: 0
    opening_plies: 10
    trace_decay: 0.9
    margin: 8          # a wide win counts for more, which tells more about each move
  fit: {rate: 1, batch: 128}
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=1"]
  report: [max-stable]
  player: depth=1
  opening_plies: 10
  every: 5
  games: 2000
