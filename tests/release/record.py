"""What a release is held to. The files beside this one were written by release 0.1.0, and never change.

To pin another release, run this file with that release installed: `python record.py NEW_FOLDER`.
"""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path

import click

import marketclear
from marketclear.cli.main import main

HERE = Path(__file__).parent

# By result folder. A word with a suffix is a file in cases/.
RUNS = {
    "auction": "auction auction.yaml --pricing nonuniform --compare",
    "auction-solutions": "auction pro-rata.yaml --all-solutions --demand 70 --demand 110",
    "uc": "uc uc.yaml --compare --prove --gap 0",
    "uc-reserve": "uc uc-reserve.yaml --pricing nonuniform --prove --gap 0",
    "uc-prices": "uc uc.yaml --prices-only",
    "network": "network network.yaml",
    "network-series": "network matpower.m --dc-model series --solver highs",
    "batch": "batch pro-rata.yaml uc-variant.yaml pglib.json matpower.m short.yaml --prove --gap 0 --jobs 1",
}


def arguments_of(run):
    return [str(HERE / "cases" / word) if Path(word).suffix else word for word in RUNS[run].split()]


def interface():
    """Every command's options, every function's parameters, and every key of a case."""
    return {"commands": dict(_commands(main, "clear")), "python": _signatures(), "keys": _case_keys()}


def _commands(command, name):
    context = click.Context(command)
    options = {}
    for parameter in command.params:
        if isinstance(parameter, click.Option):
            default = parameter.default if isinstance(parameter.default, str | int | float) else None
            facts = {
                "takes": "nothing" if parameter.is_flag else "values" if parameter.multiple else "a value",
                "required": parameter.required,
                "default": None if parameter.is_flag else default,
                "choices": list(getattr(parameter.type, "choices", ())),
            }
            options.update(dict.fromkeys(parameter.opts, facts))
    yield name, options
    if isinstance(command, click.Group):
        for child in command.list_commands(context):
            yield from _commands(command.get_command(context, child), f"{name} {child}")


def _signatures():
    signatures = {}
    for name in marketclear.__all__:
        public = getattr(marketclear, name)
        if not name.endswith("Error"):
            signatures[name] = {
                each.name: {"kind": each.kind.name, "default": _default_of(each)}
                for each in inspect.signature(public).parameters.values()
            }
    return signatures


def _default_of(parameter):
    if parameter.default is parameter.empty:
        return "needed"
    return "a function" if callable(parameter.default) else repr(parameter.default)


def _case_keys():
    from click.testing import CliRunner

    keys = {}
    for market in json.loads(CliRunner().invoke(main, ["schema"]).stdout)["anyOf"]:
        keys[market["title"]] = list(market["properties"])
        for name, edits in market["properties"]["override"]["properties"].items():
            keys[f"{market['title']} {name}"] = list(edits["additionalProperties"]["properties"])
    return keys


def _write(folder):
    for run in RUNS:
        out = folder / "results" / run
        subprocess.run([sys.executable, "-m", "marketclear", *arguments_of(run), "--out", out], check=False)
        shutil.rmtree(out / ".resume", ignore_errors=True)
    printed = subprocess.run([sys.executable, HERE / "program.py"], stdout=subprocess.PIPE, check=True).stdout
    (folder / "program.txt").write_bytes(printed)
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in named.items())
        + "\n}"
        for part, named in interface().items()
    ]
    (folder / "interface.json").write_text("{" + ",\n".join(parts) + "}\n")


if __name__ == "__main__":
    _write(Path(sys.argv[1]))
