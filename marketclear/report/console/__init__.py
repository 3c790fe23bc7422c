"""The view of a result that is meant for reading."""
