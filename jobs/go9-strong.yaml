# Trains a 9x9 Go network for tree search, in about three minutes on two cores.
#
# To play it, give only a time, as in runs/go9-strong:time=1s. Unlike that of go9.yaml, the network
# also sees the stones, so it can learn an opening. Its targets depend less on the margin of a win,
# so its values are nearer to the playouts' wins and losses. For a stronger player, raise
# budget.rounds first: the same command carries the run on. On a larger machine, set `cores` too.
extends: go9
revision: 2
learner:
  network: {inputs: sides}
  targets: {shorten_after: 90, margin: 15}
  player: depth=1,epsilon=0.02
player_defaults: search=mcts,playouts=guided
budget:
  rounds: 110
evaluate:
  against: ["mcts:sims=100"]
  report: []
  best_by: elo   # it soon wins all those games
  every: 55
  games: 40
