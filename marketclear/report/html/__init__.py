"""The page that `--report` writes. Needs jinja2, and plotly for the script that draws in the browser."""
