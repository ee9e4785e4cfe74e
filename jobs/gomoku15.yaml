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
  network: {channels: 32, hidden: [64, 32]}
  self_play:
    games: 1500
    # More games teach it more than a deeper search does in the same time.
    player: nodes=400,reductions=on,epsilon=0.01
    blunder_rate: 0.03
    opening_plies: 8
    trace_decay: 0.8
  balanced_openings: 0.75   # random stones seldom make a close game
  buffer_size: 100_000
  buffer_growth: 0.6
  samples: 3500             # games drawn from the replay buffer for each round's fit
  optimiser: {learning_rate: 0.003, decay_rounds: 20}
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
