# Björkqvist and Wester's Q-learning for Othello. QL1's inputs are `signed`, and QL2's `colours`.
# Its curves are pictures, so the claims are what its text says of them. It reads them to about 5
# points, and names a colour for the opponent.
authors: Björkqvist and Wester
subject: Q-learning for Othello
experiments:
  flips-random: &match
    game: othello
    players: [max-flips, random]
    opening_plies: 10
    games: 20_000
    cost: 1
    quick: true
  stable-random: {<<: *match, players: [max-stable, random]}
  stable-flips: {<<: *match, players: [max-stable, max-flips]}
  ql1-untrained:
    job: published/othello-selfplay
    set: [learner.optimiser.learning_rate=0, budget.games=1, evaluate.games=2]
    cost: 1
    quick: true
  ql1-untrained-stable: {<<: *match, players: ["$ql1-untrained:depth=1", max-stable]}
  ql1-untrained-flips: {<<: *match, players: ["$ql1-untrained:depth=1", max-flips]}
  ql1-untrained-random: {<<: *match, players: ["$ql1-untrained:depth=1", random]}
  ql2-untrained:
    job: published/othello-selfplay
    set: [learner.network.inputs=colours, learner.optimiser.learning_rate=0,
          budget.games=1, evaluate.games=2]
    cost: 1
    quick: true
  ql2-untrained-stable: {<<: *match, players: ["$ql2-untrained:depth=1", max-stable]}
  ql2-untrained-flips: {<<: *match, players: ["$ql2-untrained:depth=1", max-flips]}
  ql2-untrained-random: {<<: *match, players: ["$ql2-untrained:depth=1", random]}
  ql1-taught-briefly:
    job: published/othello-vs-stable
    set: [budget.games=300_000, evaluate.games=1000]
    cost: 25
    quick: true
  ql1-taught-briefly-stable: {<<: *match, players: ["$ql1-taught-briefly:depth=1", max-stable]}

  ql1: {job: published/othello-selfplay, cost: 1200}
  ql1-best: &later {<<: *match, players: ["$ql1:depth=1", max-stable], quick: false}
  ql1-last: {<<: *later, players: ["$ql1/latest.npz:depth=1", max-stable]}
  ql1-40:
    job: published/othello-selfplay
    set: [learner.network.hidden=40]
    cost: 900
  ql1-bipolar:
    job: published/othello-selfplay
    set: [learner.network.activation=bipolar, learner.output=bipolar]
    cost: 1200
  ql1-bipolar-40:
    job: published/othello-selfplay
    set: [learner.network.activation=bipolar, learner.output=bipolar, learner.network.hidden=40]
    cost: 900
  ql1-bipolar-40-stable: {<<: *later, players: ["$ql1-bipolar-40/latest.npz:depth=1", max-stable]}
  ql1-bipolar-40-flips: {<<: *later, players: ["$ql1-bipolar-40/latest.npz:depth=1", max-flips]}
  ql1-bipolar-40-random: {<<: *later, players: ["$ql1-bipolar-40/latest.npz:depth=1", random]}
  ql1-long:
    job: published/othello-selfplay
    set: [budget.games=20_000_000]
    cost: 2400
  ql2-bipolar:
    job: published/othello-selfplay
    set: [learner.network.activation=bipolar, learner.output=bipolar,
          learner.network.inputs=colours]
    cost: 2300
  ql2-bipolar-best: {<<: *later, players: ["$ql2-bipolar:depth=1", max-stable]}
  ql2-long:
    job: published/othello-selfplay
    set: [learner.network.inputs=colours, budget.games=20_000_000]
    cost: 4600
  ql2-best: {<<: *later, players: ["$ql2-long:depth=1", max-stable]}
  ql2-last: {<<: *later, players: ["$ql2-long/latest.npz:depth=1", max-stable]}
  ql1-taught: {job: published/othello-vs-stable, cost: 400}
  ql1-taught-last: {<<: *later, players: ["$ql1-taught/latest.npz:depth=1", max-stable]}
  ql2-taught:
    job: published/othello-vs-stable
    set: [learner.network.inputs=colours]
    cost: 700
  ql2-taught-last: {<<: *later, players: ["$ql2-taught/latest.npz:depth=1", max-stable]}
claims:
  - {claim: "Untrained QL1 as Black: won against max-stable",
     source: table 4.1, published: 0.056, tolerance: 0.05,
     measured: {of: ql1-untrained-stable, take: first.wins}}
  - {claim: "Untrained QL1 as White: won against max-stable",
     source: table 4.1, published: 0.055, tolerance: 0.05,
     measured: {of: ql1-untrained-stable, take: second.wins}}
  - {claim: "Untrained QL1 as Black: won against max-flips",
     source: table 4.1, published: 0.324, tolerance: 0.05,
     measured: {of: ql1-untrained-flips, take: first.wins}}
  - {claim: "Untrained QL1 as White: won against max-flips",
     source: table 4.1, published: 0.322, tolerance: 0.05,
     measured: {of: ql1-untrained-flips, take: second.wins}}
  - {claim: "Untrained QL1 as Black: won against random",
     source: table 4.1, published: 0.44, tolerance: 0.05,
     measured: {of: ql1-untrained-random, take: first.wins}}
  - {claim: "Untrained QL1 as White: won against random",
     source: table 4.1, published: 0.438, tolerance: 0.05,
     measured: {of: ql1-untrained-random, take: second.wins}}
  - {claim: "Untrained QL2 as Black: won against max-stable",
     source: table 4.1, published: 0.135, tolerance: 0.05,
     measured: {of: ql2-untrained-stable, take: first.wins}}
  - {claim: "Untrained QL2 as White: won against max-stable",
     source: table 4.1, published: 0.061, tolerance: 0.05,
     measured: {of: ql2-untrained-stable, take: second.wins}}
  - {claim: "Untrained QL2 as Black: won against max-flips",
     source: table 4.1, published: 0.518, tolerance: 0.05,
     measured: {of: ql2-untrained-flips, take: first.wins}}
  - {claim: "Untrained QL2 as White: won against max-flips",
     source: table 4.1, published: 0.306, tolerance: 0.05,
     measured: {of: ql2-untrained-flips, take: second.wins}}
  - {claim: "Untrained QL2 as Black: won against random",
     source: table 4.1, published: 0.564, tolerance: 0.05,
     measured: {of: ql2-untrained-random, take: first.wins}}
  - {claim: "Untrained QL2 as White: won against random",
     source: table 4.1, published: 0.541, tolerance: 0.05,
     measured: {of: ql2-untrained-random, take: second.wins}}
  - {claim: "max-flips: score against random",
     source: section 6.1, published: 0.667, tolerance: 0.05,
     measured: {of: flips-random, take: score}}
  - {claim: "max-stable wins nearly all against random: score",
     source: section 6.1, published: 0.95, tolerance: 0.05,
     measured: {of: stable-random, take: score}}
  - {claim: "max-stable wins nearly all against max-flips: score",
     source: section 6.1, published: 0.95, tolerance: 0.05,
     measured: {of: stable-flips, take: score}}
  - {claim: "QL1 soon beats max-stable if trained against it: won after 300,000 games",
     source: figure 5.7, published: 0.5, relation: above,
     measured: {of: ql1-taught-briefly-stable, take: first.wins}}
  - {claim: "QL1, bipolar, 40 units: won against random, less against max-flips",
     source: figure 5.1, published: 0, relation: above,
     measured: {of: ql1-bipolar-40-random, take: first.wins},
     minus: {of: ql1-bipolar-40-flips, take: first.wins}}
  - {claim: "QL1, bipolar, 40 units: won against max-flips, less against max-stable",
     source: figure 5.1, published: 0, relation: above,
     measured: {of: ql1-bipolar-40-flips, take: first.wins},
     minus: {of: ql1-bipolar-40-stable, take: first.wins}}
  - {claim: "QL1, bipolar, 40 units: won against max-stable as Black, less as White",
     source: figure 5.1, published: 0, tolerance: 0.05,
     measured: {of: ql1-bipolar-40-stable, take: first.wins},
     minus: {of: ql1-bipolar-40-stable, take: second.wins}}
  - {claim: "QL1 in its tenth million: won with arctan, less with bipolar",
     source: figure 5.2, published: 0, relation: above,
     measured: {of: ql1, take: wins, player: max-stable, rounds: [91, 100]},
     minus: {of: ql1-bipolar, take: wins, player: max-stable, rounds: [91, 100]}}
  - {claim: "QL1 in its tenth million: won with 64 units, less with 40",
     source: figure 5.2, published: 0, tolerance: 0.05,
     measured: {of: ql1, take: wins, player: max-stable, rounds: [91, 100]},
     minus: {of: ql1-40, take: wins, player: max-stable, rounds: [91, 100]}}
  - {claim: "QL1 at its best in 10 million games, as Black: won against max-stable",
     source: section 6.2, published: 0.75, tolerance: 0.05,
     measured: {of: ql1-best, take: first.wins}}
  - {claim: "QL1: the games after which it peaks, of 20 million",
     source: figure 5.3, published: 12_000_000, tolerance: 2_000_000, unit: number,
     measured: {of: ql1-long, take: best_games}}
  - {claim: "QL1 declines: won in its twentieth million, less in its twelfth",
     source: figure 5.3, published: 0, relation: below,
     measured: {of: ql1-long, take: wins, player: max-stable, rounds: [191, 200]},
     minus: {of: ql1-long, take: wins, player: max-stable, rounds: [111, 120]}}
  - {claim: "QL2, bipolar, at its best, as Black: won against max-stable",
     source: section 6.2.2, published: 0.7, relation: above,
     measured: {of: ql2-bipolar-best, take: first.wins}}
  - {claim: "QL2, bipolar: the games after which it peaks",
     source: section 6.2.2, published: 3_000_000, tolerance: 1_000_000, unit: number,
     measured: {of: ql2-bipolar, take: best_games}}
  - {claim: "QL2 in its second million: won with arctan, less with bipolar",
     source: figure 5.4, published: 0, relation: below,
     measured: {of: ql2-long, take: wins, player: max-stable, rounds: [11, 20]},
     minus: {of: ql2-bipolar, take: wins, player: max-stable, rounds: [11, 20]}}
  - {claim: "QL2 in its tenth million: won with arctan, less with bipolar",
     source: figure 5.4, published: 0, relation: above,
     measured: {of: ql2-long, take: wins, player: max-stable, rounds: [91, 100]},
     minus: {of: ql2-bipolar, take: wins, player: max-stable, rounds: [91, 100]}}
  - {claim: "QL2 at its best, as Black: won against max-stable",
     source: figure 5.5, published: 0.75, tolerance: 0.05,
     measured: {of: ql2-best, take: first.wins}}
  - {claim: "QL2 after 20 million games: won as Black, less as White",
     source: figure 5.6, published: 0, relation: above,
     measured: {of: ql2-last, take: first.wins}, minus: {of: ql2-last, take: second.wins}}
  - {claim: "In the second million: won by QL1, less by QL2",
     source: figure 5.6, published: 0, relation: above,
     measured: {of: ql1-long, take: wins, player: max-stable, rounds: [11, 20]},
     minus: {of: ql2-long, take: wins, player: max-stable, rounds: [11, 20]}}
  - {claim: "QL1 as Black: won after training against max-stable, less after self-play",
     source: figure 5.7, published: 0, relation: above,
     measured: {of: ql1-taught-last, take: first.wins}, minus: {of: ql1-last, take: first.wins}}
  - {claim: "QL2 against max-stable: won with the colour trained last, less with the other",
     source: figure 5.8, published: 0, relation: above,
     measured: {of: ql2-taught-last, take: second.wins},
     minus: {of: ql2-taught-last, take: first.wins}}
curves:
  - title: "Figure 5.1: won by QL1, bipolar, 40 units"
    scale: percent
    lines:
      max-stable: {of: ql1-bipolar-40, take: wins, player: max-stable}
      max-flips: {of: ql1-bipolar-40, take: wins, player: max-flips}
      random: {of: ql1-bipolar-40, take: wins, player: random}
  - title: "Figure 5.2: won by QL1 against max-stable"
    scale: percent
    lines:
      arctan, 64: {of: ql1, take: wins, player: max-stable}
      arctan, 40: {of: ql1-40, take: wins, player: max-stable}
      bipolar, 64: {of: ql1-bipolar, take: wins, player: max-stable}
      bipolar, 40: {of: ql1-bipolar-40, take: wins, player: max-stable}
  - title: "Figures 5.3 to 5.6: won against max-stable"
    scale: percent
    lines:
      QL1: {of: ql1-long, take: wins, player: max-stable}
      QL2: {of: ql2-long, take: wins, player: max-stable}
      QL2, bipolar: {of: ql2-bipolar, take: wins, player: max-stable}
  - title: "Figures 5.7 and 5.8: won against max-stable, when trained against it"
    scale: percent
    lines:
      QL1: {of: ql1-taught, take: wins, player: max-stable}
      QL2: {of: ql2-taught, take: wins, player: max-stable}
      QL1, briefly: {of: ql1-taught-briefly, take: wins, player: max-stable}
left_out:
  - The points of the curves, which the text does not give.
  - The authors' own games against the network.
