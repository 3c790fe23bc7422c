"""The largest input that is read. Each limit lies well above any real market."""

FILE_BYTES = 256 * 2**20
UNPACKED_BYTES = FILE_BYTES  # all the parts of a workbook together
SHEET_ROWS = 2**20
SHEET_CELLS = 20_000_000  # counting the empty ones before the last of each row
NESTING = 32  # lists and mappings within each other, or brackets in a MATPOWER file
ALIASED_VALUES = 20_000_000  # values that the aliases of one YAML file stand for
COMPUTED_VALUES = 100_000_000  # numbers that the statements of one MATPOWER file work on
EXTENDS_DEPTH = 32
PERIODS = 200_000
UNITS = 100_000
BIDS = 10_000_000
RECORDS = 1_000_000  # in any other list
RECORD_PERIODS = 50_000_000  # records of one list times periods
MAGNITUDE = 1e15  # of a finite number
FAULTS = 500  # reading stops when so many are known

TOO_DEEP = f"nested beyond the limit of {NESTING} levels"
RESERVES = 1000
