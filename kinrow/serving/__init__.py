"""A player as an engine, for managers and servers that speak its game's usual protocol."""
