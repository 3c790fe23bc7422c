"""Records and series kept as rows and columns."""
