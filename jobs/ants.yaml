# Fits Ants patterns to self-play, in a few minutes on two cores.
#
# `heuristic` is the evaluation of Petrakos's study, and here it searches as deep as the model.
game: ants
seed: 1
learner:
  kind: patterns
  self_play:
    games: 2000
    player: depth=1,epsilon=0.02
    gamble: 0.02
    margin: 4
  fit: {batch: 32}
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=4
  every: 5
  games: 400
