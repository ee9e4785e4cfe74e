"""Runs lists of pure tasks: in this process, in supervised worker processes, or on Dask."""
