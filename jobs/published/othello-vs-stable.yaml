# Björkqvist and Wester's Othello Q-learner, trained against their strongest opponent as published.
#
# Our choices are those of othello-selfplay.yaml. The network is Black for the first half of the
# games, and White for the second.
#
# It takes about 7 minutes on one core. For a quicker look, lower budget.games.
name: published-othello-vs-stable
revision: 2
game: othello
seed: 1
learner:
  kind: qnet
  network: {inputs: signed, hidden: 64, activation: arctan}
  output: arctan
  optimiser: {method: sgd, learning_rate: 0.1, momentum: 0.9}
  step_size: 0.1
  trace_decay: 0
  softmax: {inverse_temperature: 0, annealing_games: 1_500_000}
  opponent: max-stable
  opening_plies: 0
  symmetries: off
  online: on
  add_reward: on
  colour_games: 2_500_000
  games: 100_000
budget:
  games: 5_000_000
evaluate:
  against: [max-stable]
  report: [max-flips, random]
  player: depth=1
  opening_plies: 10
  every: 1
  games: 10_000
