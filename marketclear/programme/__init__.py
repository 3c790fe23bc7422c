"""Linear and quadratic programmes: how they are built, solved, and priced."""
