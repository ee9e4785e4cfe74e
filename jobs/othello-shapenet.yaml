# Trains a small network over Othello patterns by self-play, in about six minutes on two cores.
#
# For a stronger player, raise budget.rounds: the same command carries the run on, and its network
# and its phases grow as it goes. On a larger machine, set `cores` too.
game: othello
seed: 1
learner:
  kind: patterns
budget:
  rounds: 200
checkpoints:
  keep: 4
evaluate:
  against: ["heuristic:depth=2"]
  best_by: elo
  player: depth=2
  every: 100
  games: 2000
