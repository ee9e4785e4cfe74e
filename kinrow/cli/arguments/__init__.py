"""The arguments of each group of commands. Nothing here imports anything heavy."""
