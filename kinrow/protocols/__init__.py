"""Engine protocols. A client plays an outside engine; a server makes a player into an engine."""
