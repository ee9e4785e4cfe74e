"""What users' own methods build on: environments, their adapters, and data sets."""
