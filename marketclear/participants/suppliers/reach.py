from marketclear.network.infeasible.screens import _stranded_suppliers as stranded_suppliers  # noqa TEMP
from marketclear.network.offers import power_range  # noqa
