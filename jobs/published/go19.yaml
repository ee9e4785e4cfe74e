# Brenninkmeijer and Hardeman's value network for 19x19 Go (2022), which they trained on 32 cores.
#
# Our choices are those of published/go9.yaml. The batch is the study's later, larger one.
#
# It takes roughly an hour on one core. For a quicker look, lower budget.rounds.
extends: published/go13
name: published-go19
game: go
