"""The convex hull of units over the runs that are known, with their dispatch written out."""
