# Fits Othello patterns to games against `league`, in about three minutes on one core.
#
# It aims at the Othello League's measure: one ply, with a tenth of both sides' moves at random. It
# learns that opponent's faults, so for a player that searches, use othello-patterns.yaml. To
# exploit another player, change learner.self_play.opponent and evaluate.against.
revision: 2
game: othello
seed: 1
learner:
  kind: patterns
  network: {channels: 0}
  self_play:
    games: 20_000
    player: depth=1,epsilon=0.05
    opponent: league:epsilon=0.1
    blunder_rate: 0
    opening_plies: 0
    trace_decay: 0.8
    margin: 20
  fit: {learning_rate: 1, batch_size: 128}
  parallel: {overlap: on}   # the fit runs beside the next games, so two cores stay busy
budget:
  rounds: 40
evaluate:
  against: ["league:epsilon=0.1"]
  player: depth=1,epsilon=0.1
  opening_plies: 0
  every: 5
  games: 10_000
