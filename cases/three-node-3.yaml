extends: three-node-2.yaml
name: three-node-3
description: Line 2-3 is limited to 5 MW, and the nodal prices part
override:
  lines: {2-3: {limit: 5}}
