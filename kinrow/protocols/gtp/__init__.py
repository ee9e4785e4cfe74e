"""Speaks version 2 of the Go Text Protocol, for Go and Othello."""
