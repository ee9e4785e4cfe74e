# Jakobsen and Browa's two tables (2025), for the million games that took them 22.4 s.
#
# The study leaves these out, so they are our choice: the rewards and the tolerance.
#
# Here the games take about 6 s on one core, and the run writes 300 MB. For the rule that converges,
# set learner.update to back-up.
name: published-connect4-table
game: connect4
seed: 1
learner:
  kind: table
  tables: 2
  update: add
  win: 1
  draw: 0
  loss: -1
  tolerance: 0
  epsilon: 0
  games: 1_000_000
budget:
  games: 1_000_000
evaluate:
  against: [random]
  opening_plies: 0
  games: 10_000
