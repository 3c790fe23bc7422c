"""A file per pricing rule, and the one settlement that they share."""
