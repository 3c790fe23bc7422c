"""A case as plain equations in its own units, written from the manual and not from the solvers.

The proof of prices solves it for one party at a time, and `clear convert` writes all of it as MPS.
"""
