# Brenninkmeijer and Hardeman's value network for 9x9 Go (2022), which they trained on 32 cores.
#
# The study leaves these out, so they are our choice: the inputs, the network's size, the first rate
# and the number of rounds. Of its several recipes this is the plainest: outcomes against the
# near-random player. Its others are `targets.form: td`, and `opponent: frozen`. Its look-ahead is
# the player options depth=1,extend=17,search=alphabeta.
#
# It takes about four minutes on one core.
name: published-go9
game: go:9
seed: 1
learner:
  kind: valuenet
  network: {inputs: sides, hidden: [64, 16], activation: leaky, by_colour: on}
  optimiser: {method: sgd, learning_rate: 0.3, momentum: 0, adaptive: on}
  descent: {cost: cross-entropy, batch_size: 1500, symmetries: off}
  targets: {form: outcome}
  games: 320
  test_games: 160
  opponent: smart-random
  player: depth=1,search=alphabeta
  opening_plies: 0
  parallel: {widening_rounds: 32}   # this acts only with more cores
budget:
  rounds: 300
evaluate:
  against: [smart-random]
  player: depth=1,search=alphabeta
  opening_plies: 0
  every: 25
  games: 1000
