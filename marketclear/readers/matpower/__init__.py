"""MATPOWER case files, which are read and never run."""
