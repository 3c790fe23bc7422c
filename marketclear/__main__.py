"""`python -m marketclear`."""

from marketclear.cli.entry import marketclear

if __name__ == "__main__":
    marketclear()
