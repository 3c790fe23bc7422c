"""Suppliers: always available, with convex costs, ramps, an energy limit and reserve at a price."""
