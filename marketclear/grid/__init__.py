"""The DC network: its islands, its flows before and after outages, and the limits that they break."""
