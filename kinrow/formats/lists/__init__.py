"""The one reader of files with a game, an opening or a position on each line.

`rows` finds the header and the columns, `words` parts a row's moves from what surrounds them, and
`layout` settles over the whole file what one row leaves open. `entries` puts them together.
"""
