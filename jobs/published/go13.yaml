# Brenninkmeijer and Hardeman's value network for 13x13 Go (2022), which they trained on 32 cores.
#
# Our choices are those of published/go9.yaml. The batch is the study's later, larger one.
#
# It takes roughly 20 minutes on one core. For a quicker look, lower budget.rounds.
name: published-go13
game: go:13
seed: 1
learner:
  kind: valuenet
  network: {inputs: sides, hidden: [64, 16], activation: leaky, by_colour: on}
  optimiser: {method: sgd, learning_rate: 0.3, momentum: 0, adaptive: on}
  descent: {cost: cross-entropy, batch_size: 7500, symmetries: off}
  targets: {form: outcome}
  games: 320
  test_games: 160
  opponent: smart-random
  player: depth=1,search=alphabeta
  opening_plies: 0
budget:
  rounds: 300
evaluate:
  against: [smart-random]
  player: depth=1,search=alphabeta
  opening_plies: 0
  every: 25
  games: 1000
