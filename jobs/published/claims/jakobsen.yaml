# Jakobsen and Browa's tables and mutated network for Connect Four (2025). Their appendix lists each
# of the two tables apart, and the metric `entries` is their sum.
authors: Jakobsen and Browa
subject: tables and mutated networks for Connect Four
experiments:
  games-1000:
    job: published/connect4-table
    set: [budget.games=1000, "sweep.seed=[1, 2, 3]", evaluate.games=2]
    cost: 1
    quick: true
  games-10000:
    job: published/connect4-table
    set: [budget.games=10000, "sweep.seed=[1, 2, 3]", evaluate.games=2]
    cost: 1
    quick: true
  games-100000:
    job: published/connect4-table
    set: [budget.games=100000, "sweep.seed=[1, 2, 3]", evaluate.games=2]
    cost: 3
    quick: true
  games-1000000:
    job: published/connect4-table
    set: [budget.games=1000000, "sweep.seed=[1, 2, 3]", evaluate.games=2]
    cost: 30
  unmutated:
    job: published/connect4-neuroevolution
    set: [learner.mutation.sigma=0, learner.generations=1, budget.rounds=1, evaluate.games=2]
    cost: 1
  mutated: {job: published/connect4-neuroevolution, cost: 120}
  unmutated-random: &match
    game: connect4
    players: ["$unmutated:depth=1", random]
    games: 10_000
    cost: 1
  mutated-random: {<<: *match, players: ["$mutated:depth=1", random]}
claims:
  # The margin is 2%, about the spread of the runs in the appendix.
  - {claim: "A table's entries after 1,000 games",
     source: table of iterations, published: 9_842, tolerance: 197, unit: number,
     measured: {of: games-1000, take: entries, times: 0.5}}
  - {claim: "A table's entries after 10,000 games",
     source: table of iterations, published: 91_201, tolerance: 1_824, unit: number,
     measured: {of: games-10000, take: entries, times: 0.5}}
  - {claim: "A table's entries after 100,000 games",
     source: table of iterations, published: 807_168, tolerance: 16_143, unit: number,
     measured: {of: games-100000, take: entries, times: 0.5}}
  - {claim: "A table's entries after 1,000,000 games",
     source: table of iterations, published: 7_173_009, tolerance: 143_460, unit: number,
     measured: {of: games-1000000, take: entries, times: 0.5}}
  - {claim: "Growth is nearly linear: entries after 100,000 games, over those after 10,000",
     source: figure 4, published: 8.85, tolerance: 0.35, unit: number,
     measured: {of: games-100000, take: entries}, over: {of: games-10000, take: entries}}
  - {claim: "The mutated network does not learn: its score against random, less at the start",
     source: neural network, published: 0, tolerance: 0.1,
     measured: {of: mutated-random, take: score}, minus: {of: unmutated-random, take: score}}
left_out:
  - Seconds and bytes, which measure the study's machine and its hash table.
