"""Frozen records of cases and results. No input, no output, no solver."""
