# Trains a Gomoku player for the tournament board, in about ten minutes on two cores.
#
# A line network learns the values and the moves of its own search. For the exact rule, add --set
# game=gomoku:rule=exact. For a stronger player, raise budget.rounds first: the same command carries
# the run on. On a larger machine, set `cores` too.
revision: 3
game: gomoku
seed: 1
learner:
  kind: linenet
  self_play:
    games: 1500
    ramp_after: 0
  samples: 3500             # games drawn from the replay buffer for each round's fit
  parallel: {widening_rounds: 64}   # this acts only with more cores
budget:
  rounds: 72
checkpoints:
  keep: 8
evaluate:
  against: []
  report: ["heuristic:nodes=2000,reductions=on"]
  player: nodes=1000,reductions=on
  every: 72
  games: 400
  elo: {player: "nodes=200,reductions=on"}
