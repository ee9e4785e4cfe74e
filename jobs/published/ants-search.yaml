# Petrakos's study of search in Ants: each of its steps against a random player, at each depth.
#
# A depth is a run of the sweep, and the sweep's report.html plots nodes and time by depth. Minimax
# is what takes the time, about ninefold for each ply. The last player is kinrow's own search.
#
# For a quicker look, drop the last depths from the sweep.
name: published-ants-search
game: ants
seed: 1
tournament:
  form: gauntlet
  players:
    - random
    - heuristic:search=minimax,stops=on
    - heuristic:search=alphabeta,stops=on
    - heuristic:search=ordered,stops=on
    - heuristic:search=ordered,stops=on,quiescence=16
    - heuristic:search=ordered,stops=on,quiescence=16,threads=2
    - heuristic:search=full
  games: 10
  opening_plies: 0
sweep:
  tournament.options: [depth=1, depth=2, depth=3, depth=4, depth=5, depth=6, depth=7]
