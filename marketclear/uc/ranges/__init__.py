"""The ends of each dual price. Optimal prices are those at which the optimal mix suits everyone."""
