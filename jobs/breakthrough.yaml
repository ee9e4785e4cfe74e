# Trains an 8x8 Breakthrough network by AlphaZero, in half an hour on two cores.
#
# Its model is Breakthrough's `pretrained`. Play it with a time, on a board of any size. For a
# stronger player, raise budget.time first: the same command carries the run on.
game: breakthrough
seed: 1
learner:
  kind: alphazero
  network: {blocks: 4}
  self_play: {decided_share: 0.5, opening_plies: 6}
  optimiser: {decay_rounds: 120}
budget:
  time: 30m
evaluate:
  against: ["heuristic:depth=4"]
  player: sims=50
  every: 256
  games: 60
  elo: {player: sims=4}
  best_by: elo
