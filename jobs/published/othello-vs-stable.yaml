# Björkqvist and Wester's Othello Q-learner, trained against their strongest opponent as published.
#
# Our choices are those of othello-selfplay.yaml. The network is Black for the first half of the
# games, and White for the second.
#
# It takes about 7 minutes on one core. For a quicker look, lower budget.games.
extends: published/othello-selfplay
name: published-othello-vs-stable
learner:
  softmax: {annealing_games: 1_500_000}
  opponent: max-stable
  colour_games: 2_500_000
budget:
  games: 5_000_000
