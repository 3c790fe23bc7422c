import re
from html.parser import HTMLParser

import matplotlib
import numpy as np
import pytest

from marketclear.report.html.chart import canvas, finish
from marketclear.report.html.page import write_report
from tests.cli.running import CASES, ENVIRONMENT, PROGRAM, run
from tests.verify.results import solve, solved

pytestmark = pytest.mark.filterwarnings("error")


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.source, self.tags, self.attributes, self.texts = path.read_text(encoding="utf-8"), [], [], []
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes += attributes

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.lasttag, text.strip()))

    def text_of(self, tag):
        return [text for owner, text in self.texts if owner == tag]


@pytest.fixture
def page_of(tmp_path):
    def write(case, result, **options):
        write_report(case, result, tmp_path / "page.html", **options)
        return Page(tmp_path / "page.html")

    return write


@pytest.mark.parametrize(
    ("name", "options", "titles"),
    [
        ("two-sided", {"compare": True}, "Supply and demand, Dual function, Prices, Prices by rule, Profits"),
        ("uc", {"compare": True}, "Dispatch, Commitment, Prices, Prices by rule, Profits, Convergence"),
        ("uc", {"prices_only": True}, "Prices"),
        ("network", {}, "Prices by period, Prices by bus, Line loading, Load served, Contracts"),
    ],
)
def test_a_page_has_its_charts_and_needs_no_other_file(page_of, name, options, titles):
    page = page_of(*solved(name, **options))
    assert ", ".join(page.text_of("h2")) == titles
    assert page.tags.count("svg") == len(page.text_of("h2"))
    assert not re.search("https?:|<script|<link", page.source)
    ids = [value for key, value in page.attributes if key == "id"]
    links = {
        value for key, value in page.attributes if key.endswith("href") and not value.startswith("data:")
    }
    assert len(ids) == len(set(ids))
    assert links | set(re.findall(r"url\((.*?)\)", page.source)) <= {f"#{name}" for name in ids}


def test_the_figures_are_those_of_the_result(page_of):
    page = page_of(*solved("auction"))
    assert dict(zip(page.text_of("dt"), page.text_of("dd"), strict=True))["cost"] == "18,476.50"
    assert {"80 MW: equilibrium", "48", "160"} <= set(page.text_of("text"))


def test_names_stay_text(page_of):
    names = ["<script>a</script>", "$x^2$ & $\\oops$", "_hidden", "東京 1", "{{ 7 * 7 }}", '"1.23456"']
    units = [{"name": name, "p_max": 10, "linear_cost": cost} for cost, name in enumerate(names)]
    page = page_of(*solve({"kind": "uc", "name": "<b>x</b>", "demand": [55, 58], "units": units}))
    assert page.text_of("h1") == ["<b>x</b>"]
    assert not {"script", "b"} & set(page.tags)
    assert all(page.text_of("text").count(name) >= 2 for name in names)  # the legend, and the commitment


def test_bytes_repeat_whatever_the_process_and_its_settings(tmp_path):
    case = CASES / "auction-two-sided.yaml"
    with matplotlib.rc_context({"font.size": 20, "svg.fonttype": "path"}):
        write_report(*solve(case), tmp_path / "here.html")
    environment = ENVIRONMENT | {"PYTHONHASHSEED": "7"}
    assert (
        run(*PROGRAM, "auction", case, "--report", tmp_path / "there.html", env=environment).returncode == 0
    )
    assert (tmp_path / "here.html").read_bytes() == (tmp_path / "there.html").read_bytes()


@pytest.mark.parametrize(
    "source",
    [
        {"kind": "auction", "demand": 0, "bids": [{"name": "A", "p_max": 10}]},
        {"kind": "uc", "demand": 0, "units": [{"name": "A", "p_max": 10}]},
        {"kind": "network", "suppliers": [{"name": "A", "bus": 1, "p_max": 10}]}
        | {"consumers": [{"name": "B", "bus": 1, "demand": [0, 0]}]},
    ],
    ids=lambda source: source["kind"],
)
def test_a_market_in_which_nothing_happens(page_of, source):
    page = page_of(*solve(source))
    assert page.tags.count("svg") >= 2
    assert "nan" not in page.text_of("text")


def large_uc():
    units = [
        {"name": f"G{number}", "p_max": 10 + number % 7, "linear_cost": 10 + number / 20}
        for number in range(1000)
    ]
    return {"kind": "uc", "demand": (7000 + 4000 * np.sin(np.arange(48) / 4)).tolist(), "units": units}


def large_network():
    return {
        "kind": "network",
        "load_scale": np.linspace(0.5, 1, 24).tolist(),
        "lines": [{"from": bus // 2, "to": bus, "reactance": 0.01, "limit": 1500} for bus in range(2, 3001)],
        "suppliers": [
            {"name": f"G{bus}", "bus": bus, "p_max": 4000, "linear_cost": 10 * bus} for bus in (1, 2, 3)
        ],
        "consumers": [{"name": f"L{bus}", "bus": bus, "demand": 1} for bus in range(1, 3001)],
    }


@pytest.mark.parametrize("source", [large_uc, large_network])
def test_a_large_market_gives_a_small_page(page_of, source):
    page = page_of(*solve(source()))
    assert len(page.source) < 300_000
    assert len(page.text_of("text")) < 400


def test_other_charts_can_be_put_on_the_page(page_of):
    def charts(case, result):
        yield finish(canvas(), "A study", "Of nothing.")

    assert page_of(*solved("auction"), charts=charts).text_of("h2") == ["A study"]
