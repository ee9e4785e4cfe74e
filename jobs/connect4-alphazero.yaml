# Trains a Connect Four network by AlphaZero, in ten to twenty minutes on two cores.
#
# Play it with a number of simulations, such as sims=600, or a time. It is a strong player within
# two minutes, so stop it when you like. For a stronger one, raise budget.rounds first: the same
# command carries the run on.
game: connect4
seed: 1
learner:
  kind: alphazero
budget:
  rounds: 850
evaluate:
  against: ["heuristic:depth=6"]
  player: sims=32
  every: 170
  games: 200
  elo: {player: sims=8}
  best_by: elo
