# Evolves a Connect Four network that plays with no search, in about nine minutes on one core.
#
# It is an evolution strategy: each mutation is tried with both signs on the same games, and the
# network steps towards those that scored more. It trains against `random`. For a stronger player,
# add stronger opponents to learner.against.
game: connect4
seed: 1
learner:
  kind: neuroevolution
budget:
  rounds: 150
evaluate:
  against: [random]
  player: depth=1
  every: 10
  games: 10_000
