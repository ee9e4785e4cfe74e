# Brenninkmeijer and Hardeman's value networks for Go (2022). All games are against smart-random.
authors: Brenninkmeijer and Hardeman
subject: position values for Go
experiments:
  go9: {job: published/go9, cost: 240, quick: true}
  plain: &match
    game: go:9
    players: ["$go9:depth=1,search=alphabeta", smart-random]
    games: 20_000
    cost: 15
    quick: true
  look-ahead:
    <<: *match
    players: ["$go9:depth=1,extend=17,search=alphabeta", smart-random]
    cost: 30
  one-reply:
    <<: *match
    players: ["$go9:depth=2,search=alphabeta", smart-random]
    games: 1000
    cost: 10

  frozen:
    job: published/go9
    set: [start_from=$go9, learner.opponent=frozen, learner.frozen.rounds=100, budget.rounds=100]
    cost: 100
  frozen-plain:
    <<: *match
    players: ["$frozen/latest.npz:depth=1,search=alphabeta", smart-random]
    quick: false
  dumb:
    job: published/go9
    set: [start_from=$go9, "learner.player=depth=1,search=alphabeta,epsilon=0.9", budget.rounds=100]
    cost: 30
  dumb-plain:
    <<: *match
    players: ["$dumb/latest.npz:depth=1,search=alphabeta", smart-random]
    quick: false
  go13: {job: published/go13, cost: 1000}
  plain-13:
    game: go:13
    players: ["$go13:depth=1,search=alphabeta", smart-random]
    games: 20_000
    cost: 80
  go19: {job: published/go19, cost: 3600}
  plain-19:
    game: go:19
    players: ["$go19:depth=1,search=alphabeta", smart-random]
    games: 10_000
    cost: 200
claims:
  - {claim: "9x9, as Black: won",
     source: section 9.1.1, published: 0.990719, games: 32_000,
     measured: {of: plain, take: first.wins}}
  - {claim: "9x9, as Black, with look-ahead: won",
     source: section 9.1.2, published: 0.998594, games: 32_000,
     measured: {of: look-ahead, take: first.wins}}
  - {claim: "9x9, as Black: won with look-ahead, less without",
     source: section 9.1.2, published: 0, relation: above,
     measured: {of: look-ahead, take: first.wins}, minus: {of: plain, take: first.wins}}
  - {claim: "9x9, as Black: one reply judged by White's network gains",
     source: section 8.2.2, published: 0.005, relation: below,
     measured: {of: one-reply, take: first.wins}, minus: {of: plain, take: first.wins}}
  - {claim: "13x13, in batches of 7,500: the test games' cost after a fit, less before",
     source: section 4.11, published: 0, relation: below, unit: number,
     measured: {of: go13, take: test_cost_after, rounds: [1, 300]},
     minus: {of: go13, take: test_cost_before, rounds: [1, 300]}}
  - {claim: "9x9, as Black: training on against a frozen network gains",
     source: section 11.1.2, published: 0.005, relation: below,
     measured: {of: frozen-plain, take: first.wins}, minus: {of: plain, take: first.wins}}
  - {claim: "9x9, as Black: training on with 90% random moves gains",
     source: section 11.1.3, published: 0.005, relation: below,
     measured: {of: dumb-plain, take: first.wins}, minus: {of: plain, take: first.wins}}
  - {claim: "13x13, as Black: won",
     source: section 9.2, published: 0.998566, games: 320_000,
     measured: {of: plain-13, take: first.wins}}
  - {claim: "13x13, as White: won",
     source: section 9.2, published: 0.998812, games: 320_000,
     measured: {of: plain-13, take: second.wins}}
  - {claim: "19x19, as Black: won",
     source: section 9.3, published: 0.996528, games: 345_600,
     measured: {of: plain-19, take: first.wins}}
  - {claim: "19x19, as White: won",
     source: section 9.3, published: 0.999887, games: 345_600,
     measured: {of: plain-19, take: second.wins}}
curves:
  - title: "Section 4.10: the costs on 9x9, after each round's fit"
    scale: log
    lines:
      training games: {of: go9, take: train_cost_after}
      test games: {of: go9, take: test_cost_after}
left_out:
  - The time of a game and the gain from 32 threads, which measure the study's machines.
