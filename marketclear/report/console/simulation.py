"""The view of a simulation: its totals by month or day, by tag and by party."""

from marketclear.model.result import Summary, Table
from marketclear.report.console.figures import count, pick_columns, show_start, without_zeros
from marketclear.report.console.profits import profits
from marketclear.report.layout import Line, heading
from marketclear.report.row_bytes import row_count

SHOWN = ("months", "days", "tag_totals", "profits", "comparison", "rights")
_SUMS = ("cost", "load_payment", "supplier_profit", "side_payments", "congestion_rent", "shed_energy")


def simulation_sizes(summary: Summary) -> list[str]:
    return [f"{count(int(summary['periods']), 'period')} in {count(int(summary['windows']), 'window')}"]


def simulation_sections(tables: dict[str, Table]) -> list[Line]:
    name = "months" if row_count(tables.get("months", {})) > 2 else "days"
    sums = pick_columns(tables[name], ["month", "date" if "date" in tables[name] else "day", *_SUMS])
    lines = [
        *heading(name.capitalize(), "energy in MWh, the rest in $"),
        *show_start(without_zeros(sums, *_SUMS[3:]), name),
    ]
    lines += profits(tables["profits"])
    for name, title in (("tag_totals", "By tag"), ("comparison", "Pricing rules"), ("rights", "Rights")):
        if name in tables:
            table = without_zeros(tables[name], "own_schedule", "side_payment", "payment")
            lines += [*heading(title), *show_start(table, name)]
    return lines
