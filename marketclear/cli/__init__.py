"""A thin file per command. A solver is imported only when it runs."""
