# Trains the `pretrained` player for Othello, in about half an hour on two cores.
#
# It is othello-patterns.yaml for a long run: the learning rate falls more slowly, and lambda is higher.
# Its search never deepens, since a game at depth 4 costs about seven at depth 2.
extends: othello-patterns
name: pretrained-othello
learner:
  split_after: 80      # six phases at first, then 12; 18 after 160 rounds, and 24 after 320
  self_play:
    trace_decay: 0.7
    shorten_after: 0
    opening_plies: 12
  fit: {decay_rounds: 30}
budget:
  rounds: 400
evaluate:
  every: 160
  elo: {games: 2000}
