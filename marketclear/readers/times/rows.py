"""The time columns of a sheet, read row by row, with the place of each row for messages."""

from marketclear.model.arrays import Floats
from marketclear.readers.findings import Findings, Place, describe
from marketclear.readers.sheets.sheet import Sheet, as_text
from marketclear.readers.times.columns import TimeColumn
from marketclear.readers.times.counts import MEND_ROWS, read_counts, report_strays
from marketclear.readers.times.sequence import Spacing
from marketclear.readers.times.stamps import DAY, Stamp, offset_in, read_stamp


class TimeRows:
    def __init__(self, sheet: Sheet, columns: list[TimeColumn], findings: Findings) -> None:
        self.sheet, self.findings = sheet, findings
        # Of several columns of a kind, the start of a period is preferred to its end, and UTC to local time.
        ranked = sorted(
            columns, key=lambda column: (column.is_ending, offset_in(column.title) is None, not column.title)
        )
        self.by_role = {column.role: column for column in reversed(ranked)}
        self.shown = columns[:1]  # the columns that a message quotes

    def place(self, row: int) -> Place:
        return self.sheet.place(row, self.shown[-1].title)

    def quote(self, row: int) -> str:
        return describe(" ".join(filter(None, (as_text(column.cells[row]) for column in self.shown))))

    def stamps(self, column: TimeColumn) -> list[Stamp] | None:
        """A date that is written only in the first row of its day holds for the rest."""
        if column.role != "clock":
            self.shown = [column]
        stamps = column.stamps()
        has_partner = column.role != "clock" and self.by_role.keys() & {"clock", "hour", "period"}
        for row in range(1, len(stamps)) if has_partner else ():
            if column.cells[row] is None and (above := stamps[row - 1]) and not above.seconds:
                stamps[row] = above
        is_dated = column.role != "clock"
        strays = [row for row, stamp in enumerate(stamps) if not stamp or is_dated != bool(stamp.days)]
        if not is_dated:  # a workbook gives 24:00 as a day in 1900
            strays = [row for row in strays if not stamps[row] or not hasattr(column.cells[row], "year")]
        report_strays(self.sheet, column, strays, self.findings)
        return None if strays else [stamp for stamp in stamps if stamp]

    def minutes(self) -> Floats | None:
        column = self.by_role.get("minute")
        return read_counts(self.sheet, column, self.findings) if column else None

    def report(self, spacing: Spacing) -> bool:
        for row, how in spacing.breaks:
            self.findings.add(self.place(row), f"{self.quote(row)} {how}", MEND_ROWS)
        if spacing.gaps and not spacing.breaks:
            row, more = spacing.gaps[0], len(spacing.gaps) - 1
            problem = (
                f"whole days are skipped before {self.quote(row)}"
                + f", and in {more} more places" * bool(more)
            )
            self.findings.warn(
                self.place(row), problem, "The rows are cleared as if they followed each other"
            )
        return not spacing.breaks


def interval(times: list[Stamp]) -> int | None:
    """The length that the first intervals state. One of them may span a change of clock."""
    lengths = []
    for time in times[:3]:
        end = read_stamp(time.until)
        if end is None or end.seconds is None or time.seconds is None:
            return None
        lengths.append((end.seconds - time.seconds) % DAY or DAY)
    length = min(lengths, key=lambda length: (-lengths.count(length), length))
    is_inclusive = length % 60 == 59 or length % 300 == 240  # 00:00 - 00:59
    return -(-length // 300) * 300 if is_inclusive and length > 240 else length
