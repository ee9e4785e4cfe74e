# Fits a Connect Four network to the exact solver's results, in a few minutes on one core.
#
# The solver is quick from ply 14 on and slow before it, so the games start with that many random
# moves. To teach it more of the opening, lower learner.first_ply. `model: patterns` fits patterns
# instead, and `records` learns from files of games.
game: connect4
seed: 1
learner:
  kind: supervised
  labeller: perfect
  first_ply: 14
  opening_plies: 10
  epsilon: 0.25
  games: 3000
budget:
  rounds: 20
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 5
  games: 1000
