# Invented.
extends: uc.yaml
load_scale: 1.05
override:
  units:
    peak: {must_run: true, quadratic_cost: 0.05}
