# The bids are invented: see ieee14.yaml.
extends: ieee14.yaml
name: ieee14-congested
description: With 35 MW lines, prices part, some load is not served and contract B1 is incremented
override:
  lines: {"*": {limit: 35}}
