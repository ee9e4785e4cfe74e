"""Job files: their schema, their YAML, overrides and sweeps."""
