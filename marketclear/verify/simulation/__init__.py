"""Checks the result of a simulation: each day as a market of its own, from the state that the tables give."""
