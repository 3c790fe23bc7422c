# Invented, and infeasible.
extends: uc.yaml
load_scale: [1, 1, 1.5, 1]
