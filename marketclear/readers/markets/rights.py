"""The keys of a transmission right, and the rights of a case."""

from marketclear.model.rights import Rights
from marketclear.readers.keys.key import Key, by_name
from marketclear.readers.keys.records import Records
from marketclear.readers.markets.buses import Buses
from marketclear.readers.markets.common import unique_names
from marketclear.readers.markets.common_keys import FLAG, NAME, SERIES

RIGHT = by_name(
    Key("name", NAME, "Unique name; by default FROM-TO"),
    Key("from", NAME, "Bus whose price the holder pays", required=True),
    Key("to", NAME, "Bus whose price the holder gets", required=True),
    Key("megawatts", SERIES, "Size of the right, MW", required=True, least=0),
    Key("option", FLAG, "Its holder never pays"),
)


def read_rights(records: Records, buses: Buses) -> Rights:
    from_bus, to_bus = buses.ends(records, "right")
    return Rights(
        name=tuple(unique_names(records)[0]),
        from_bus=from_bus,
        to_bus=to_bus,
        megawatts=records.series("megawatts"),
        option=records.flags("option"),
    )
