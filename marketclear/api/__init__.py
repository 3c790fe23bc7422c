"""The Python interface: solve, price, tabulate and check, for each market."""
