"""A dual simplex method for searches that solve one programme thousands of times."""
