# Trains the `pretrained` player for renju, in about seven minutes on two cores.
#
# It begins from the freestyle player, so run pretrained/gomoku15 first. Each colour then gets
# weights of its own too, since only Black has forbidden points.
name: pretrained-renju
game: renju
seed: 1
start_from: runs/pretrained-gomoku15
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
  buffer_growth: 0.8
  samples: 3500             # games drawn from the replay buffer for each round's fit
  optimiser: {learning_rate: 0.001, decay_rounds: 6}
budget:
  rounds: 32
evaluate:
  against: []
  report: ["heuristic:nodes=2000,reductions=on"]
  player: nodes=1000,reductions=on
  every: 32
  games: 400
  elo: {player: "nodes=200,reductions=on"}
