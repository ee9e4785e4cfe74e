# Trains an Othello network that plays with no search, in about six minutes on one core.
#
# It learns by Q(lambda), with a replica for each of the job's `cores`, and their weights are
# averaged after every round. `max-stable` is only reported: it has no say in training, or in which
# round is the best. For a stronger player, raise budget.rounds, and then learner.network.hidden.
game: othello
seed: 1
learner:
  kind: qnet
  replicas: 2
  # Self-play teaches it to keep few discs. A greedy opponent teaches it not to lose them all.
  opponent: [self, self, self, max-flips]
budget:
  rounds: 80
evaluate:
  against: [positional, mobility]
  report: [max-stable]
  player: depth=1
  opening_plies: 10
  every: 10
  games: 4000
