"""The JSON format of pglib-uc."""
