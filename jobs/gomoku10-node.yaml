# The 10x10 Gomoku job for a node of 64 cores: gomoku10.yaml with `cores` and a larger budget.
#
# Its rounds widen until, from the 41st, each has 32 times the games and children of gomoku10.yaml.
# So it is hours of work for one core. For another node, change `cores` alone.
extends: gomoku10
cores: 64
budget:
  rounds: 100
evaluate:
  against: ["heuristic:depth=2"]
  every: 50
  games: 4000
