# Björkqvist and Wester's Othello Q-learner in self-play, as published; theirs took 6 hours or more.
#
# The network is updated after every move, so it runs on one core. The study leaves these out, so
# they are our choice: the first weights are Glorot and Bengio's, and one network plays and learns
# both sides. The study's other networks have inputs: colours, hidden: 40, or activation and
# output: bipolar.
#
# Here it takes about 20 minutes. For a quicker look, lower budget.games.
name: published-othello-selfplay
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
  softmax: {inverse_temperature: 0, annealing_games: 3_000_000}
  opponent: self
  opening_plies: 0
  symmetries: off
  online: on
  add_reward: on         # as its algorithm 2 has it; the textbook's last update learns far less
  games: 100_000
budget:
  games: 10_000_000
evaluate:
  against: [max-stable]
  report: [max-flips, random]
  player: depth=1
  opening_plies: 10
  every: 1
  games: 10_000
