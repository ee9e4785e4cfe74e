# Evolves a Connect Four player, in about five minutes on two cores.
game: connect4
seed: 1
learner:
  kind: forest
  population: 2
  survivors: 1
  woods: 50
  cells: 8
  max_cells: 8
  new_woods: snakes
  placement: fixed
  wood_mutation: 0.02
  self_play:
    games: 10_000
    player: depth=2,epsilon=0.05
    opening_plies: 14
    trace_decay: 0.6
  fit: {batch: 256}
budget:
  rounds: 40
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 5
  games: 1000
