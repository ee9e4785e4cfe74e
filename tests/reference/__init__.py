"""Slow, obvious Python for the rules, the evaluators and minimax. It shares no logic with the C."""
