"""The page that `--report` writes. Needs matplotlib and jinja2."""
