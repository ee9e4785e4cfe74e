# Trains a 9x9 Go network by AlphaZero, in up to two hours on two cores.
#
# Its model is Go's `pretrained`. Play it with a time, on a board of any size and with any komi. For
# a stronger player, raise budget.rounds first: the same command carries the run on. With many more
# cores, also raise learner.network.channels.
game: go:9
seed: 1
learner:
  kind: alphazero
  network: {blocks: 6}
budget:
  rounds: 1088
evaluate:
  against: ["mcts:sims=1000"]
  player: sims=16
  every: 512
  games: 40
  elo: {player: sims=4}
  best_by: elo
