"""Branch-and-bound over the commitment, on the closed-form dual bound."""
