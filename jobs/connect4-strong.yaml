# Evolves a Connect Four player for games from the empty board.
#
# It is connect4.yaml with short openings, so it knows the main lines better and odd positions worse.
game: connect4
seed: 1
learner:
  kind: forest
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
    player: depth=1,epsilon=0.1
    gamble: 0
    opening_plies: 2
    trace_decay: 0.5
  fit: {rate: 1, batch: 256}
budget:
  rounds: 80
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=1
  every: 20
  games: 4000
