"""Sets stored runs side by side, with statistics over their training seeds."""
