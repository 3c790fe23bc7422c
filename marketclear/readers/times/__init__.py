"""Dates and times: one cell, the time columns of a sheet, and the clock of a whole case."""
