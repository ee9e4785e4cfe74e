# Fits Ants patterns to self-play, in a minute or two on two cores.
#
# It is scored against `heuristic`, the evaluation of Petrakos's study, which here searches as deep
# as the model. For a stronger player, raise budget.rounds first: the same command carries the run
# on.
revision: 2
game: ants
seed: 1
learner:
  kind: patterns
  self_play:
    games: 2000
    player: depth=1,epsilon=0.02
    blunder_rate: 0.02
    margin: 4
  fit: {batch_size: 32}
  # Two shards share the fit, which is most of the work. `overlap` would fill two cores too, but
  # here a model that learns from the games of the one before it comes out much weaker.
  parallel: {cores_per_shard: 1, overlap: off}
budget:
  rounds: 60
evaluate:
  against: ["heuristic:depth=4"]
  player: depth=4
  every: 5
  games: 400
