"""Interior-point loops over the Newton systems of linalg."""
