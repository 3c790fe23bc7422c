"""The Lagrangian dual, whose optimum is the convex hull prices."""
