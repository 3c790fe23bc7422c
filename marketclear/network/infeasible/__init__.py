"""Finding out that a case has no schedule, and saying why."""
