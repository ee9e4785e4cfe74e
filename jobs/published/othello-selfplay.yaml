# Björkqvist and Wester's Othello Q-learner in self-play, as published; theirs took 6 hours or more.
#
# It runs on one core. The study updates the network after every move; here a step sums the updates
# of 8 games, and momentum goes from step to step. The study leaves the first weights out: they are
# Xavier's. Its other network has inputs: colours, hidden: 40, and activation and output: bipolar.
#
# Here it takes roughly an hour. For a quicker look, lower budget.games.
name: published-othello-selfplay
game: othello
seed: 1
learner:
  kind: qnet
  network: {inputs: signed, hidden: 64, activation: arctan}
  output: arctan
  optimiser: {method: sgd, learning_rate: 0.1, momentum: 0.9}
  step_size: 0.1
  trace_decay: 0
  softmax: {inverse_temperature: 0, annealing_games: 3_000_000}
  opponent: self
  opening_plies: 0
  symmetries: off
  batch_size: 8
  games: 100_000
budget:
  games: 10_000_000
evaluate:
  against: [random, max-flips, max-stable]
  player: depth=1
  opening_plies: 10
  every: 1
  games: 10_000
