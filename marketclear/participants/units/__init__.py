"""Thermal units: on or off, with minimum times, ramps and start-up costs."""
