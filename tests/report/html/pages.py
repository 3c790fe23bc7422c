"""A written report, read without a browser, and invented results to write one of."""

import base64
import gzip
import json
from functools import cache
from html.parser import HTMLParser

import marketclear
from tests.verify.results import NETWORK

AWKWARD_NAMES = ["<script>a</script>", "$x^2$ & <b>y</b>", "%{y} &lt;", "東京 1", "{{ 7 * 7 }}", '"1.23456"']


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.size, self.tags, self.texts = path.stat().st_size, [], []
        self.feed(path.read_text(encoding="utf-8"))
        self.text = " ".join(text for tag, text in self.texts if tag not in ("script", "style"))
        packed = json.loads(gzip.decompress(base64.b64decode(self.text_of("script")[0])))
        self.content = _with_arrays(packed["content"], packed["arrays"])

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, text):
        if text.strip():
            self.texts.append((self.lasttag, text.strip()))

    def text_of(self, tag):
        return [text for owner, text in self.texts if owner == tag]

    def traces(self, title, view=0):
        return self.content["charts"][self.text_of("h3").index(title)][view]["traces"]

    def curves(self, title, view=0):
        return {
            trace["name"]: trace["y"] for trace in self.traces(title, view) if isinstance(trace["name"], str)
        }

    def bars(self, title):
        trace = self.traces(title)[0]
        return dict(zip(trace["hovertext"], trace["x"], strict=True))


def _with_arrays(value, arrays):
    if isinstance(value, list):
        return [_with_arrays(each, arrays) for each in value]
    if not isinstance(value, dict):
        return value
    if value.get("$") == "Array":
        return arrays[value["number"]]
    return {key: _with_arrays(each, arrays) for key, each in value.items()}


@cache
def simulated():
    """Three days on a network, with a store, and a real-time market in which demand is higher."""
    fuels = {"coal": "coal", "gas": "gas", "hydro": "water", "=diesel": "gas"}
    keys = NETWORK | {"period_minutes": 360, "start": "2026-03-02 00:00", "reserve": 10}
    keys["suppliers"] = [each | {"tags": {"fuel": fuels[each["name"]]}} for each in NETWORK["suppliers"]]
    keys["consumers"] = [NETWORK["consumers"][0] | {"demand": [60, 190, 150] * 4}, NETWORK["consumers"][1]]
    keys["stores"] = [
        {"name": "battery", "bus": "south", "charge_max": 5, "discharge_max": 5, "energy_max": 30}
    ]
    case, actual = (marketclear.load_case(keys | {"load_scale": scale}) for scale in (1.0, 1.02))
    return case, marketclear.simulate(case, real_time=actual, threads=1)


def awkward():
    units = [{"name": name, "p_max": 10, "linear_cost": cost} for cost, name in enumerate(AWKWARD_NAMES)]
    return {"kind": "uc", "name": "<b>x</b>", "demand": [55, 58], "units": units}
