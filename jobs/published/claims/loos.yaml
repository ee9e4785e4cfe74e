# Loos's evolved forests (2012). Its depth 0 evaluates the position after each move, with no search,
# so its depth d is taken as kinrow's depth d + 1.
authors: Loos
subject: evolved forests for k-in-a-row
experiments:
  tictactoe: {job: published/tictactoe, cost: 70, quick: true}
  depth-0: &random
    game: tictactoe
    players: ["$tictactoe:depth=1,search=alphabeta", random]
    games: 4000
    cost: 1
    quick: true
  depth-1: {<<: *random, players: ["$tictactoe:depth=2,search=alphabeta", random]}
  depth-2: {<<: *random, players: ["$tictactoe:depth=3,search=alphabeta", random]}
  depth-3: {<<: *random, players: ["$tictactoe:depth=4,search=alphabeta", random]}
  depth-4: {<<: *random, players: ["$tictactoe:depth=5,search=alphabeta", random]}
  depth-5: {<<: *random, players: ["$tictactoe:depth=6,search=alphabeta", random]}
  woods-25: {job: published/gomoku10, cost: 500}
  woods-50: {job: published/gomoku10, set: [learner.woods=50, budget.rounds=47], cost: 800}
  woods-75: {job: published/gomoku10, set: [learner.woods=75, budget.rounds=36], cost: 900}
  few-or-many-0: &few-or-many
    game: gomoku:10
    opening_plies: 3
    games: 200
    players: ["$woods-25:depth=1,quiescence=off,radius=2",
              "$woods-75:depth=1,quiescence=off,radius=2"]
    cost: 1
  few-or-many-1:
    <<: *few-or-many
    players: ["$woods-25:depth=2,quiescence=off,radius=2",
              "$woods-75:depth=2,quiescence=off,radius=2"]
    cost: 2
  few-or-many-2:
    <<: *few-or-many
    players: ["$woods-25:depth=3,quiescence=off,radius=2",
              "$woods-75:depth=3,quiescence=off,radius=2"]
    cost: 15
  few-or-many-3:
    <<: *few-or-many
    players: ["$woods-25:depth=4,quiescence=off,radius=2",
              "$woods-75:depth=4,quiescence=off,radius=2"]
    cost: 100
  few-or-many-4:
    <<: *few-or-many
    players: ["$woods-25:depth=5,quiescence=off,radius=2",
              "$woods-75:depth=5,quiescence=off,radius=2"]
    cost: 900
claims:
  - {claim: "Tic-tac-toe against random, depth 0, as first: won",
     source: table 5-1, published: 0.97, games: 100,
     measured: {of: depth-0, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 0, as first: lost",
     source: table 5-1, published: 0.03, games: 100,
     measured: {of: depth-0, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 0, as second: won",
     source: table 5-1, published: 0.72, games: 100,
     measured: {of: depth-0, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 0, as second: lost",
     source: table 5-1, published: 0.28, games: 100,
     measured: {of: depth-0, take: second.losses}}
  - {claim: "Tic-tac-toe against random, depth 1, as first: won",
     source: table 5-1, published: 0.95, games: 100,
     measured: {of: depth-1, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 1, as first: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-1, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 1, as second: won",
     source: table 5-1, published: 0.81, games: 100,
     measured: {of: depth-1, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 1, as second: lost",
     source: table 5-1, published: 0.02, games: 100,
     measured: {of: depth-1, take: second.losses}}
  - {claim: "Tic-tac-toe against random, depth 2, as first: won",
     source: table 5-1, published: 1.0, games: 100,
     measured: {of: depth-2, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 2, as first: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-2, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 2, as second: won",
     source: table 5-1, published: 0.78, games: 100,
     measured: {of: depth-2, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 2, as second: lost",
     source: table 5-1, published: 0.07, games: 100,
     measured: {of: depth-2, take: second.losses}}
  - {claim: "Tic-tac-toe against random, depth 3, as first: won",
     source: table 5-1, published: 0.99, games: 100,
     measured: {of: depth-3, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 3, as first: lost",
     source: table 5-1, published: 0.01, games: 100,
     measured: {of: depth-3, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 3, as second: won",
     source: table 5-1, published: 0.76, games: 100,
     measured: {of: depth-3, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 3, as second: lost",
     source: table 5-1, published: 0.11, games: 100,
     measured: {of: depth-3, take: second.losses}}
  - {claim: "Tic-tac-toe against random, depth 4, as first: won",
     source: table 5-1, published: 0.99, games: 100,
     measured: {of: depth-4, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 4, as first: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-4, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 4, as second: won",
     source: table 5-1, published: 0.9, games: 100,
     measured: {of: depth-4, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 4, as second: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-4, take: second.losses}}
  - {claim: "Tic-tac-toe against random, depth 5, as first: won",
     source: table 5-1, published: 1.0, games: 100,
     measured: {of: depth-5, take: first.wins}}
  - {claim: "Tic-tac-toe against random, depth 5, as first: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-5, take: first.losses}}
  - {claim: "Tic-tac-toe against random, depth 5, as second: won",
     source: table 5-1, published: 0.95, games: 100,
     measured: {of: depth-5, take: second.wins}}
  - {claim: "Tic-tac-toe against random, depth 5, as second: lost",
     source: table 5-1, published: 0.0, games: 100,
     measured: {of: depth-5, take: second.losses}}
  - {claim: "Tic-tac-toe: the mean fitness after generation 10, less that of the first",
     source: figure 5-2, published: 0, relation: above, unit: number,
     measured: {of: tictactoe, take: mean_fitness, rounds: [11, 102]},
     minus: {of: tictactoe, take: mean_fitness, rounds: [1, 1]}}
  # These two forests end the study's competition about level, with 16 and 20 points.
  - {claim: "Gomoku, depth 0: the score of 25 woods against 75, at the study's equal time",
     source: table 5-4, published: 0.5, tolerance: 0.15,
     measured: {of: few-or-many-0, take: score}}
  - {claim: "Gomoku, depth 1: the score of 25 woods against 75, at the study's equal time",
     source: table 5-4, published: 0.5, tolerance: 0.15,
     measured: {of: few-or-many-1, take: score}}
  - {claim: "Gomoku, depth 2: the score of 25 woods against 75, at the study's equal time",
     source: table 5-4, published: 0.5, tolerance: 0.15,
     measured: {of: few-or-many-2, take: score}}
  - {claim: "Gomoku, depth 3: the score of 25 woods against 75, at the study's equal time",
     source: table 5-4, published: 0.5, tolerance: 0.15,
     measured: {of: few-or-many-3, take: score}}
  - {claim: "Gomoku, depth 4: the score of 25 woods against 75, at the study's equal time",
     source: table 5-4, published: 0.5, tolerance: 0.15,
     measured: {of: few-or-many-4, take: score}}
  - {claim: "Gomoku: a generation's time with 50 woods, over that with 25",
     source: table 5-5, published: 1.17, tolerance: 0.23, unit: number,
     measured: {of: woods-50, take: round_seconds}, over: {of: woods-25, take: round_seconds}}
  - {claim: "Gomoku: a generation's time with 75 woods, over that with 25",
     source: table 5-5, published: 1.53, tolerance: 0.31, unit: number,
     measured: {of: woods-75, take: round_seconds}, over: {of: woods-25, take: round_seconds}}
curves:
  - title: "Figure 5-2: the population's mean fitness in tic-tac-toe"
    lines: {mean fitness: {of: tictactoe, take: mean_fitness}}
  - title: "Figure 5-3: the seconds that Gomoku's generations take, summed"
    lines:
      25 woods: {of: woods-25, take: seconds}
      50 woods: {of: woods-50, take: seconds}
      75 woods: {of: woods-75, take: seconds}
left_out:
  - Games against people, which are all that it has for Connect Four (table 5-3).
  - Forests 87 and 90 of table 5-4, whose settings are not given.
  - The forest of 100 woods, which is more than kinrow takes on this board.
  - Training times and the time of a move, which measure the study's machines.
