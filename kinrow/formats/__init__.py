"""Files and protocols that others have defined: positions, game records and engines' text."""
