# Trains a 9x9 Go network for tree search, in about ten minutes on one core. Play it with
# search=mcts,playouts=guided and a time.
#
# It is go9.yaml with two changes. The network also sees the points, so it can learn an opening. It
# cares less for the margin, so its values are nearer to the playouts' wins and losses.
game: go:9
seed: 1
learner:
  kind: valuenet
  network: {inputs: sides, features: on, hidden: 32, by_colour: on}
  optimiser: {rate: 0.002, halved_after: 30}
  targets: {trace_decay: 0.8, margin: 15, share: 0.3}
  games: 1000
  player: depth=1,epsilon=0.02
budget:
  rounds: 110
evaluate:
  against: ["mcts:sims=100"]
  player: depth=1
  every: 55
  games: 40
