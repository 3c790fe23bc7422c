"""What the studies try unless told otherwise. Free of heavy imports, so that `--help` can show it."""

STARTS = (0.4, 0.6, 1.0, 1.4, 1.8)  # multiples of the starting prices, thesis section 5.3.3
BOXES = (4.0, 6.0)  # multiples of the box, Table 5.5
STABILITY_METHODS = ("ipcp", "ipcp-single", "subgradient")
STABILITY_GAP = 1e-8
TRIALS = 4
WITHIN = 1e-3
