# Trains a renju player, by the recipe of gomoku15.
#
# A line network learns the values and the moves of its own search, with some weights for each
# colour, since only Black has forbidden points. For a stronger player, raise budget.rounds first:
# the same command carries the run on.
game: renju
seed: 1
learner:
  kind: linenet
  self_play:
    games: 1500
    player: nodes=400,reductions=on,epsilon=0.01
    blunder_rate: 0.03
    opening_plies: 8
    trace_decay: 0.8
  balanced_openings: 0.75   # random stones seldom make a close game
  samples: 3000             # games drawn from the replay buffer for each round's fit
  optimiser: {learning_rate: 0.004, decay_rounds: 25}
budget:
  rounds: 130
checkpoints:
  keep: 8
evaluate:
  against: ["heuristic:nodes=2000,reductions=on"]
  player: nodes=1000,reductions=on
  every: 65
  games: 1000
