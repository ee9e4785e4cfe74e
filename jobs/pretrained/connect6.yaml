# Evolves the `pretrained` player for Connect6, in about three minutes on two cores.
#
# It is connect6.yaml with more games, of which the later ones search a whole turn.
name: pretrained-connect6
game: connect6
seed: 1
learner:
  kind: forest
  population: 4
  survivors: 2
  woods: 4
  cells: 6
  max_cells: 7
  self_play:
    warm_up: {rounds: 20, games: 800, player: "depth=1,epsilon=0.01"}
    games: 800
    player: depth=2,reductions=on,epsilon=0.01
    blunder_rate: 0.02
    trace_decay: 0.9
budget:
  rounds: 56
evaluate:
  against: []
  report: ["heuristic:depth=2"]
  player: depth=2
  every: 28
  games: 100
