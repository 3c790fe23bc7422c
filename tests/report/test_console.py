import numpy as np
import pytest

from marketclear import clear_auction, clear_network, clear_uc, load_case
from marketclear.report.console.commitment import commitment_chart
from marketclear.report.console.view import overview, whole_table
from marketclear.report.layout import grid, render
from tests.cli.markets import auction, network, uc
from tests.report.results import result_of


def view(result, colour=False):
    return render(overview(result, width=80), colour)


def rows_of(text):
    return [line.split() for line in text.splitlines()]


def offers(number):
    return [{"name": f"G{index}", "p_max": 10, "linear_cost": 1 + index} for index in range(number)]


def test_uc_shows_prices_commitment_and_a_loss():
    text = view(clear_uc(load_case(uc()), compare=True))
    assert "$6,100.00" in text
    assert ["B", "·", "■"] in rows_of(text)
    assert ["B", "50.00", "2,500.00", "2,250.00", "-250.00", "250.00"] in rows_of(text)
    assert "nonuniform" in text


def test_prices_alone_have_a_view():
    text = view(clear_uc(load_case(uc()), prices_only=True))
    assert ["2", "45.00"] in [row[:2] for row in rows_of(text)]


def test_an_auction_shows_an_interval_of_prices_and_its_solutions():
    text = view(clear_auction(load_case(auction([100])), all_solutions=True, compare=True))
    assert "10.00 to 30.00" in text
    assert "Optimal commitments" in text
    assert "price-min *" in text


def test_a_network_shows_nodal_prices_and_the_line_that_binds():
    rows = rows_of(view(clear_network(load_case(network()))))
    assert ["2", "-30.00", "10.00", "-40.00"] in [row[:4] for row in rows]
    assert ["L23", "2", "3", "20.00", "20.00", "120.00"] in rows


def test_a_network_without_lines_has_a_view():
    case = {**network([50, 60]), "lines": [], "suppliers": network()["suppliers"][1:]}
    assert "No line limit binds" in view(clear_network(load_case(case)))


def large_uc():
    demand = 400 + 150 * np.sin(np.arange(60) / 5)
    units = [{**offer, "no_load_cost": 0.01} for offer in offers(60)]
    return clear_uc(load_case({"kind": "uc", "demand": demand.round(-1).tolist(), "units": units}))


def large_auction():
    return clear_auction(load_case({"kind": "auction", "demand": 5005, "bids": offers(1000)}))


def large_network():
    case = {
        "kind": "network",
        "lines": [
            {"name": f"L{bus}", "from": 0, "to": bus, "reactance": 0.1, "limit": 2} for bus in range(1, 200)
        ],
        "suppliers": [{**offer, "bus": bus, "p_max": 900} for bus, offer in enumerate(offers(200))],
        "consumers": [{"name": f"D{bus}", "bus": bus, "demand": [3, 4]} for bus in range(200)],
    }
    return clear_network(load_case(case))


@pytest.mark.parametrize("make", [large_uc, large_auction, large_network])
def test_a_large_market_stays_short_and_says_how_to_see_the_rest(make):
    result = make()
    lines = view(result).splitlines()
    assert len(lines) < 110
    assert [line for line in lines if len(line) > 80] == []
    assert any("--table profits" in line for line in lines)
    assert len(whole_table(result, "profits")) > len(result.details["profits"]["unit"])


def test_a_long_chart_folds_periods_and_marks_a_mixed_stretch():
    on = np.arange(90) < 46
    schedule = {"unit": np.full(90, "A", object), "on": on.astype(int), "power": on * 1.0}
    assert rows_of(render(commitment_chart(schedule, 90, width=42)))[-1] == ["A", "■" * 15 + "▪" + "·" * 14]


@pytest.mark.parametrize("colour", [False, True])
def test_names_are_neither_markup_nor_terminal_codes(colour):
    case = {**auction([50]), "name": "[/bold] :smile:"}
    case["bids"][0]["name"] = "[red]A"
    text = view(clear_auction(load_case(case)), colour)
    assert "[/bold] :smile:" in text
    assert "[red]A" in text
    assert ("\x1b[" in text) == colour
    assert "A\\x1b[2J\\n" in render(grid((), [["A\x1b[2J\n"]]), colour)


def test_wide_characters_keep_the_columns_straight():
    assert render(grid((), [["中文", "1"], ["abcd", "2"]])) == "  中文  1\n  abcd  2\n"


def test_small_prices_keep_their_digits_and_any_table_can_be_shown():
    assert "0.0312" in view(result_of({"study": "x"}, by_round={"price": [0.0312, 0.002]}))
