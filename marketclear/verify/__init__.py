"""Checks a result against its case. Shares only the model with the solvers."""
