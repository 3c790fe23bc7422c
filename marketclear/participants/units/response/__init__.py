"""The exact answer of each unit to prices, thesis (4.12), ramps and reserve included."""
