"""The proof that dual prices are optimal. It is the one part of the checker that solves anything."""
