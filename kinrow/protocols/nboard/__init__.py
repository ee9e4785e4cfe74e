"""Speaks the protocol of Chris Welty's NBoard, for Othello. Games are sent as GGF."""
