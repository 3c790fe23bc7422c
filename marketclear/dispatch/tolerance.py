"""How far apart two numbers may be and still count as one: wider than rounding, finer than any bid."""

RELATIVE = 1e-11


def dust(scale: float) -> float:
    """The tolerance on a price, a quantity or a cost of this size."""
    return RELATIVE * max(abs(scale), 10.0)


def balance_dust(demand: float, floor: float) -> float:
    """The tolerance on a balance in MW. Lower limits that sum far below zero add their own rounding."""
    return dust(max(abs(demand), 1e-3 * abs(floor)))
