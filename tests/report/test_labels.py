"""Times and the currency in views and charts."""

import json
from datetime import UTC, datetime

import pytest

from tests.cli.running import CASES, clear
from tests.report.html.pages import Page

LABELS = "start: 2026-01-05 23:00\nperiod_minutes: 30\ncurrency: EUR\n"


@pytest.mark.parametrize(
    ("market", "base"), [("uc", "uc4"), ("auction", "auction-startup"), ("network", "ieee14")]
)
def test_views_and_charts_show_times_and_the_currency(tmp_path, market, base):
    case, page = tmp_path / "case.yaml", tmp_path / "page.html"
    case.write_text(f"extends: {CASES / base}.yaml\n{LABELS}")
    view = clear(market, case, "--report", page).stdout
    assert "from 2026-01-05 23:00" in view
    assert " 2026-01-05 23:30 " in view
    written = Page(page)
    for text in (view, written.text + json.dumps(written.content).replace('"$":', "")):
        assert "EUR/MWh" in text
        assert "$" not in text
    assert "from 2026-01-05 23:00" in written.text
    assert written.content["timeline"]["x"][1] == 1000 * datetime(2026, 1, 5, 23, 30, tzinfo=UTC).timestamp()


def test_a_dollar_in_a_name_stays(tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text("currency: €\ndemand: 1\nbids: [{name: $1 deal, p_max: 2, linear_cost: 3}]", "utf-8")
    view = clear("auction", case).stdout
    assert "$1 deal" in view
    assert "€3.00" in view
