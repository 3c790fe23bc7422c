"""Times and the currency in views and charts."""

import pytest

from tests.cli.running import CASES, clear

LABELS = "start: 2026-01-05 23:00\nperiod_minutes: 30\ncurrency: EUR\n"


@pytest.mark.parametrize(
    ("market", "base"), [("uc", "uc4"), ("auction", "auction-startup"), ("network", "ieee14")]
)
def test_views_and_charts_show_times_and_the_currency(tmp_path, market, base):
    pytest.importorskip("matplotlib")
    case, page = tmp_path / "case.yaml", tmp_path / "page.html"
    case.write_text(f"extends: {CASES / base}.yaml\n{LABELS}")
    view = clear(market, case, "--report", page).stdout
    assert "from 2026-01-05 23:00" in view
    assert " 2026-01-05 23:30 " in view
    for text in (view, page.read_text("utf-8")):
        assert "EUR/MWh" in text
        assert "$" not in text
    assert ">23:" in page.read_text("utf-8") or ">00:00<" in page.read_text("utf-8")


def test_a_dollar_in_a_name_stays(tmp_path):
    case = tmp_path / "case.yaml"
    case.write_text("currency: €\ndemand: 1\nbids: [{name: $1 deal, p_max: 2, linear_cost: 3}]", "utf-8")
    view = clear("auction", case).stdout
    assert "$1 deal" in view
    assert "€3.00" in view
