# Fits Othello patterns to self-play, in about eight minutes on one core.
#
# The shapes are the usual edges, corners, rows and diagonals, with weights for six phases of the
# game. `max-stable` is only reported: it has no say in training, or in which round is the best. For
# a stronger player, raise budget.rounds first: the same command carries the run on.
game: othello
seed: 1
learner:
  kind: patterns
  self_play:
    games: 10_000
    player: depth=1,epsilon=0.05
    blunder_rate: 0
    opening_plies: 10
    trace_decay: 0.9
    margin: 8          # a wide win counts for more, which tells more about each move
  fit: {learning_rate: 1, batch_size: 128}
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=1"]
  report: [max-stable]
  player: depth=1
  opening_plies: 10
  every: 5
  games: 2000
