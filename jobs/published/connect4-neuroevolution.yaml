# Jakobsen and Browa's mutated network (2025), which failed to learn.
#
# The study leaves these out, so they are our choice: the rate of mutation, and how a mutant is
# judged. Here it plays its parent once with each colour, and replaces it if it scores more.
#
# It takes about two minutes on one core. For a method that learns, see connect4-neuroevolution.yaml
# among the tuned jobs.
name: published-connect4-neuroevolution
game: connect4
seed: 1
learner:
  kind: neuroevolution
  network: {inputs: halves, hidden: [42, 18], activation: sigmoid}
  method: best
  mutation: {sigma: 0.1, probability: 0.5}
  mutants: 10
  against: parent
  games: 2
  opening_plies: 0
  generations: 500
budget:
  rounds: 20
evaluate:
  against: [random]
  player: depth=1
  every: 20            # the last network, not the luckiest
  games: 10_000
