"""Text files to trees of values, each value with its line."""
