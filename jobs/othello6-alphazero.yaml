# Trains a 6x6 Othello network by AlphaZero, in a minute or two on two cores.
#
# This is the board of the AlphaZero tutorials. Play it with a number of simulations, such as
# sims=50. For a stronger player, raise budget.rounds first: the same command carries the run on.
game: othello:6
seed: 1
learner:
  kind: alphazero
budget:
  rounds: 130
evaluate:
  against: ["heuristic:depth=4"]
  player: sims=50
  every: 130
  games: 100
  elo: {player: sims=4}
  best_by: elo
