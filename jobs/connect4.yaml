# Evolves a Connect Four player, in about eight minutes on one core.
#
# Each wood is eight touching cells in a fixed place, as in Thill's n-tuple networks. For a stronger
# player, raise budget.rounds, and then learner.woods.
game: connect4
seed: 1
learner:
  kind: forest
  leaves: fitted
  population: 2
  survivors: 1
  woods: 100
  cells: 8
  max_cells: 8
  new_woods: snakes
  placement: fixed
  wood_mutation: 0.02
  self_play:
    games: 20_000
    player: depth=1,epsilon=0.15
    blunder_rate: 0
    opening_plies: 14
    trace_decay: 0.5
  fit: {learning_rate: 1, batch_size: 256}
budget:
  rounds: 80
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 20
  games: 4000
