"""Play in a browser: a local server, and what it and its page say to each other."""
