"""Reads lists and tables, which have a game, an opening or a position on each line.

`rows` finds the header and the columns. `moves` finds the moves among a row's other words, and
`uci` reads the boards of one data set. `survey` checks the file as a whole, and `entries` puts
these together. `winners` reads a column of results that are numbers.
"""
