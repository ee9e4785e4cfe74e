# Trains a 10x10 Gomoku network by AlphaZero, in five to fifteen minutes on two cores.
#
# Play it with a time, or a number of simulations. For a stronger player, raise budget.rounds first:
# the same command carries the run on. For the same CPU time, gomoku10.yaml is much stronger.
game: gomoku:10
seed: 1
learner:
  kind: alphazero
budget:
  rounds: 340
evaluate:
  against: ["heuristic:depth=2"]
  player: sims=32
  every: 85
  games: 100
  elo: {player: sims=8}
  best_by: elo
