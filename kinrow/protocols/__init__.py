"""Speaks engine protocols. A client drives an outside engine, and a server makes a player one."""
