"""A long case, cleared window by window and settled day by day."""
