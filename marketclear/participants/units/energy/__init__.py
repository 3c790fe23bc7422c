"""Units with an energy limit, which ties all of their periods together."""
