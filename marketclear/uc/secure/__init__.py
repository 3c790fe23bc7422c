"""Unit commitment on a network: its rows, its parties, and what it publishes."""
