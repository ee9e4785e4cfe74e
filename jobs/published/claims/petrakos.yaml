# Petrakos's search in Ants, against a random player. Its plots are pictures, so the claims are what
# its text says of them. Those about time need an idle machine.
authors: Petrakos
subject: search in Ants
experiments:
  depths: {job: published/ants-search, cost: 70, quick: true}
  depth-11:
    job: published/ants-search
    set:
      - sweep.tournament.options=[depth=11]
      - >-
        tournament.players=[random,
        "heuristic:search=alphabeta,stops=on",
        "heuristic:search=ordered,stops=on",
        "heuristic:search=ordered,stops=on,quiescence=16",
        "heuristic:search=ordered,stops=on,quiescence=16,threads=2"]
    cost: 300
claims:
  - {claim: "Depth 7: the calls of alpha-beta, over those of minimax",
     source: plot 1, published: 1, unit: number, relation: below,
     measured: {of: depths, member: 6, take: nodes,
       player: &alphabeta "heuristic:search=alphabeta,stops=on"},
     over: {of: depths, member: 6, take: nodes,
       player: &minimax "heuristic:search=minimax,stops=on"}}
  - {claim: "Depth 7: the calls with reordering, over those without",
     source: plot 1, published: 1, unit: number, relation: below,
     measured: {of: depths, member: 6, take: nodes,
       player: &ordered "heuristic:search=ordered,stops=on"},
     over: {of: depths, member: 6, take: nodes, player: *alphabeta}}
  - {claim: "Depth 7: the longest move of alpha-beta, over that of minimax",
     source: plot 2, published: 1, unit: number, relation: below,
     measured: {of: depths, member: 6, take: longest_move_seconds, player: *alphabeta},
     over: {of: depths, member: 6, take: longest_move_seconds, player: *minimax}}
  - {claim: "Depth 7: the time of a call in alpha-beta, over that in minimax",
     source: conclusions, published: 1.8, unit: number, tolerance: 0.4,
     measured: {of: depths, member: 6, take: node_seconds, player: *alphabeta},
     over: {of: depths, member: 6, take: node_seconds, player: *minimax}}
  - {claim: "Depth 7: the time of a call with reordering, over that in minimax",
     source: conclusions, published: 3, unit: number, tolerance: 0.6,
     measured: {of: depths, member: 6, take: node_seconds, player: *ordered},
     over: {of: depths, member: 6, take: node_seconds, player: *minimax}}
  - {claim: "Depth 11: the longest move with reordering, over that without",
     source: plot 3, published: 1, unit: number, relation: below,
     measured: {of: depth-11, take: longest_move_seconds, player: *ordered},
     over: {of: depth-11, take: longest_move_seconds, player: *alphabeta}}
  - {claim: "Depth 11: the calls with quiescence, over those without",
     source: plot 4, published: 1, unit: number, relation: above,
     measured: {of: depth-11, take: nodes,
       player: &quiescence "heuristic:search=ordered,stops=on,quiescence=16"},
     over: {of: depth-11, take: nodes, player: *ordered}}
  - {claim: "Depth 11: a move's time on two threads, over that on one",
     source: plot 5, published: 1, unit: number, relation: below,
     measured: {of: depth-11, take: move_seconds,
       player: &threads "heuristic:search=ordered,stops=on,quiescence=16,threads=2"},
     over: {of: depth-11, take: move_seconds, player: *quiescence}}
curves:
  - title: "Plot 1: the calls of a move"
    scale: log
    members: {depth: [1, 2, 3, 4, 5, 6, 7]}
    lines:
      minimax: {of: depths, take: nodes, player: *minimax}
      alpha-beta: {of: depths, take: nodes, player: *alphabeta}
      reordered: {of: depths, take: nodes, player: *ordered}
      with quiescence: {of: depths, take: nodes, player: *quiescence}
  - title: "Plot 2: the seconds of the longest move"
    scale: log
    members: {depth: [1, 2, 3, 4, 5, 6, 7]}
    lines:
      minimax: {of: depths, take: longest_move_seconds, player: *minimax}
      alpha-beta: {of: depths, take: longest_move_seconds, player: *alphabeta}
      reordered: {of: depths, take: longest_move_seconds, player: *ordered}
      with quiescence: {of: depths, take: longest_move_seconds, player: *quiescence}
left_out:
  - The time of each move through one game (plots 3 to 5), for which the mean and the longest stand.
