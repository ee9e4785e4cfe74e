# Trains a 9x9 Hex network by AlphaZero, in two hours on two cores.
#
# Its model is Hex's `pretrained`. Play it with a time, on a board of any size, with the swap or
# without. For a stronger player, raise budget.time first: the same command carries the run on.
game: hex:9
seed: 1
learner:
  kind: alphazero
  network: {blocks: 6}
budget:
  time: 115m
evaluate:
  against: ["mcts:sims=5000"]
  player: sims=16
  every: 512
  games: 40
  elo: {player: sims=4}
  best_by: elo
