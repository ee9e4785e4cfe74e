# Evolves the `pretrained` player for Connect6, in about three minutes on two cores.
#
# It is connect6.yaml with more games, of which the later ones search a whole turn.
extends: connect6
name: pretrained-connect6
learner:
  self_play:
    warm_up: {rounds: 20, games: 800, player: "depth=1,epsilon=0.01"}
    games: 800
    player: depth=2,reductions=on,epsilon=0.01
budget:
  rounds: 56
evaluate:
  against: []
  report: ["heuristic:depth=2"]
  every: 28
