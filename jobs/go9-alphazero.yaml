# Trains a 9x9 Go network by AlphaZero, in up to two hours on two cores.
#
# Its model is Go's `pretrained`. Play it with a time, on a board of any size and with any komi. For
# a stronger player, raise budget.rounds first: the same command carries the run on. With many more
# cores, also raise learner.network.channels.
game: go:9
seed: 1
learner:
  kind: alphazero
  network: {channels: 32, blocks: 6}
  self_play:
    games: 40
    task_games: 4
    simulations: 24
    value_scale: 0.3
    # Once a game seems decided, most of its moves get a quick search and give no example.
    decided_share: 0.25
    fast_simulations: 2
    opening_plies: 4
    komi_spread: 2
  targets: {ownership: 2, margin_share: 0.15}
  reuse: 3
  optimiser: {decay_rounds: 250}
budget:
  rounds: 1088
evaluate:
  against: ["mcts:sims=1000"]
  player: sims=16
  every: 512
  games: 40
  elo: {player: sims=4}
  best_by: elo
