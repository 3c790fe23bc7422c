"""A case, or the format of all cases, written back as a file."""
