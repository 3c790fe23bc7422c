from marketclear.network.costs import envelope, hourly_costs  # noqa TEMP
