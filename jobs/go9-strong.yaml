# Trains a 9x9 Go network for tree search, in about three minutes on two cores.
#
# To play it, give only a time, as in runs/go9-strong:time=1s. Unlike that of go9.yaml, the network
# also sees the stones, so it can learn an opening. Its targets depend less on the margin of a win,
# so its values are nearer to the playouts' wins and losses. For a stronger player, raise
# budget.rounds first: the same command carries the run on. On a larger machine, set `cores` too.
revision: 3
game: go:9
seed: 1
learner:
  kind: valuenet
  network: {inputs: sides, features: on, hidden: 32, by_colour: on}
  optimiser: {learning_rate: 0.002, decay_rounds: 30}
  targets: {trace_decay: 0.8, shorten_after: 90, margin: 15, subsample: 0.3}
  games: 1000
  player: depth=1,epsilon=0.02
  parallel: {overlap: on}   # the fit runs beside the next games, so two cores stay busy
player_defaults: search=mcts,playouts=guided
budget:
  rounds: 110
evaluate:
  against: ["mcts:sims=100"]
  best_by: elo   # it soon wins all those games
  player: depth=1
  every: 55
  games: 40
