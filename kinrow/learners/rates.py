"""How a learning rate falls as the rounds go by."""


def falling_rate(first: float, halved_after: float, round_number: int) -> float:
    """A half of `first` after `halved_after` rounds, a third after twice as many, and so on."""
    return first / (1 + (round_number - 1) / halved_after)
