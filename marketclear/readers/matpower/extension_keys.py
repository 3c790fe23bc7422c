"""The keys under `matpower`, in a case that extends a MATPOWER file."""

from marketclear.readers.keys.key import Holds, Key, by_name

MATPOWER_EXTENSIONS = by_name(
    Key("dcline", Holds.FLAG, "Read mpc.dcline and mpc.dclinecost as links"),
    Key("if", Holds.FLAG, "Read mpc.if as interfaces"),
    Key("reserves", Holds.FLAG, "Read mpc.reserves as reserve products"),
    Key("outages", Holds.NAME, "A file with a change table, whose outages of branches become contingencies"),
    Key("emergency_limit", Holds.TEXT, "The rating after an outage", choices=("RATE_A", "RATE_B", "RATE_C")),
)
