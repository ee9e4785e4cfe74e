# Fits Ants patterns to self-play, in a minute or two on two cores.
#
# It is scored against `heuristic`, the evaluation of Petrakos's study, which here searches as deep
# as the model. For a stronger player, raise budget.rounds first: the same command carries the run
# on.
revision: 2
game: ants
seed: 1
learner:
  kind: patterns
budget:
  rounds: 60
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=4
  every: 5
  games: 400
