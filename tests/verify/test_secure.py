"""The check of outages, interfaces, links and penalties, on an invented market that uses them all."""

from dataclasses import replace

import numpy as np
import pytest

from marketclear.readers.result_folder import read_result_folder
from marketclear.report.console.view import overview
from marketclear.report.folder import write_result
from marketclear.report.layout import render
from marketclear.verify.check import find_breaches
from tests.network.markets import line, load, supplier
from tests.verify.results import solve
from tests.verify.tampering import tampered, with_rows, with_table
from tests.verify.test_check import UNKNOWABLE, messages

SECURE = {
    "kind": "network",
    "period_minutes": 30,
    "shed_price": 400,
    "surplus_price": 35,
    "lines": [
        line(1, 2, name="007", limit=[70, 90, 90], emergency_limit=95),
        line(1, 3, 0.2, limit=40, emergency_limit=60, overload_price=15),
        line(2, 3, name="8", shift_degrees=0.2),
    ],
    "contingencies": "all",
    "interfaces": [{"name": "west", "lines": ["007", "1-3"], "max": [80, 200, 200]}],
    "links": [{"from": 3, "to": 4, "limit": 20, "loss_fraction": 0.05, "linear_cost": 1}],
    "suppliers": [supplier("A", 1, 300, 10, p_min=[0, 0, 90]), supplier("B", 3, 100, 50)],
    "consumers": [load(2, [60, 50, 10]), load(3, [40, 80, 20]), load(4, [10, 30, 5])],
}


@pytest.fixture(scope="module")
def cleared():
    return solve(SECURE)


def test_a_written_result_passes_in_any_order(cleared, tmp_path):
    case, result = cleared
    assert all(result.summary[f"{kind}_energy"] > 0 for kind in ("shed", "surplus", "overload"))
    write_result(with_rows(result, "limits", slice(None, None, -1)), tmp_path)
    assert messages(case, read_result_folder(tmp_path).result) == ""


def test_every_value_is_checked(cleared):
    case, result = cleared
    places = {place[:2] for place, spoilt in tampered(result, 4) if not find_breaches(case, spoilt)}
    assert places <= UNKNOWABLE


def test_no_limit_may_be_missing_or_repeated(cleared):
    case, result = cleared
    limits = result.details["limits"]
    rows = np.arange(len(limits["period"]))
    for row in np.flatnonzero(limits["shadow_price"]):
        assert find_breaches(case, with_rows(result, "limits", np.delete(rows, row)))
    assert "more than once" in messages(case, with_rows(result, "limits", np.append(rows, 0)))
    for column in limits:
        narrower = with_table(result, "limits", {key: limits[key] for key in limits if key != column})
        assert f"limits: {column} is missing" in messages(case, narrower)


def test_a_schedule_that_ignores_the_outages_is_caught(cleared):
    insecure = solve(SECURE | {"contingencies": None})[1]
    words = "flows, period 2, line 007: after an outage, the flow passes its emergency limit by"
    assert words in messages(cleared[0], insecure)
    narrow = replace(cleared[0].interfaces, max=np.full((1, 3), 70.0))
    assert "interface west: the weighted sum" in messages(replace(cleared[0], interfaces=narrow), cleared[1])


def test_the_console_shows_the_limits_with_their_outage_and_rent(cleared):
    rows = [row.split() for row in render(overview(cleared[1], 100)).splitlines()]
    assert ["007", "1-3", "95.00", "95.00", "25.00", "0.00", "2", "1", "1,187.50"] in rows
    assert any(row[:1] == ["3-4"] for row in rows)
