"""Job files, the runner and the run directory."""
