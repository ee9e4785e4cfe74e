# Brenninkmeijer and Hardeman's value network for 13x13 Go (2022), which they trained on 32 cores.
#
# Our choices are those of published/go9.yaml. The batch is the study's later, larger one.
#
# It takes roughly 20 minutes on one core. For a quicker look, lower budget.rounds.
extends: published/go9
name: published-go13
game: go:13
learner:
  descent: {batch_size: 7500}
