import json
import re
from pathlib import Path

import pytest
import yaml
from click.testing import CliRunner

from marketclear.cli.main import main
from marketclear.readers.load import load_case
from marketclear.readers.markets.specs import SPECS
from tests.readers.samples import BY_FILE, MATPOWER, UC, contents

ROOT = Path(__file__).parents[2]


def clear(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)))


@pytest.mark.parametrize("name", BY_FILE)
def test_converted_yaml_loads_to_the_same_case(write, tmp_path, name):
    source, out = write(BY_FILE[name], name), tmp_path / "new" / "converted.yaml"
    assert clear("convert", source, "-o", out).exit_code == 0
    assert contents(load_case(out)) == contents(load_case(source))
    assert clear("convert", source).stdout_bytes == out.read_bytes()


def test_a_flat_day_keeps_its_horizon_and_its_credit(write, load):
    write(MATPOWER, "small.m")
    text = clear("convert", write("extends: small.m\nload_scale: [1, 1, 1]")).stdout
    assert text.startswith("# Converted by marketclear from case.yaml, small.m.\n# Invented, à la")
    assert "  - {name: load2, bus: 2, demand: 90}\n" in text
    assert load(text, "flat.yaml").periods == 3


def test_other_yaml_tools_read_the_same_values(write):
    source = write("demand: 1e-9\nbids: [{name: NO, p_max: 1}, {name: 007, p_max: 1}]")
    plain = yaml.safe_load(clear("convert", source).stdout)
    assert (plain["demand"], [bid["name"] for bid in plain["bids"]]) == (1e-9, ["NO", "007"])


@pytest.mark.parametrize("target", ["base.yaml", "case.yaml", "case.m"])
def test_convert_overwrites_no_input_and_writes_only_yaml(write, tmp_path, target):
    write(UC, "base.yaml")
    assert clear("convert", write("extends: base.yaml"), "-o", tmp_path / target).exit_code == 2
    assert sorted(path.read_text("utf-8") for path in tmp_path.iterdir()) == ["extends: base.yaml", UC]


def test_convert_keeps_every_file_that_it_replaces(write, tmp_path):
    source, out = write(UC), tmp_path / "out.yaml"
    for text, backup in (("first", "out.yaml.bak"), ("second", "out.yaml.bak2")):
        out.write_text(text)
        assert backup in clear("convert", source, "-o", out).stderr
    assert "backup" not in clear("convert", source, "-o", out).stderr  # nothing changed
    assert [path.read_text() for path in sorted(tmp_path.glob("*.bak*"))] == ["first", "second"]
    assert contents(load_case(out)) == contents(load_case(source))


def test_the_schema_accepts_the_bundled_cases_and_catches_slips():
    jsonschema = pytest.importorskip("jsonschema")
    schema = json.loads(clear("schema").stdout)
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for text in (UC, *(path.read_text("utf-8") for path in (ROOT / "cases").glob("*.yaml"))):
        validator.validate(yaml.safe_load(text))
    for old, new in (
        ("p_min", "pmin"),
        ("startup_limit: 30", "startup_limit: -30"),
        ("kind: uc", "kind: auction"),
    ):
        assert not validator.is_valid(yaml.safe_load(UC.replace(old, new)))


def test_the_schema_and_the_manual_have_every_key():
    markets = {
        market["title"]: market["properties"] for market in json.loads(clear("schema").stdout)["anyOf"]
    }
    manual = "".join(
        (ROOT / "docs" / page).read_text("utf-8")
        for page in ("cases.md", "network.md", "storage.md", "reserves.md", "rights.md")
    )
    documented = set(re.findall(r"`(\w+)`", manual))
    for kind, spec in SPECS.items():
        keys = {*spec.settings, *spec.lists}
        assert keys <= markets[kind].keys() & documented
        for name, listed in spec.lists.items():
            edit = markets[kind]["override"]["properties"][name]["additionalProperties"]
            assert edit["properties"].keys() == listed.keys.keys() <= documented
