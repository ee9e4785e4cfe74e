# Trains the `pretrained` player for Gomoku on 15x15 and up, in about 45 minutes on two cores.
#
# It is gomoku15.yaml with four times the rounds.
name: pretrained-gomoku15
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
budget:
  rounds: 288
checkpoints:
  keep: 36
evaluate:
  against: []
  report: ["heuristic:nodes=2000,reductions=on"]
  player: nodes=1000,reductions=on
  every: 72
  games: 400
  elo: {player: "nodes=200,reductions=on"}
