import inspect
import re

import click
import pytest

import marketclear
from marketclear.cli.main import main
from tests.cli.running import CASES, ENVIRONMENT, PROGRAM, ROOT, clear, files_in, run

CONTEXT = click.Context(main)
COMMANDS = {name: main.get_command(CONTEXT, name) for name in main.list_commands(CONTEXT)}


def test_help_imports_no_solver_and_no_library_of_one():
    imports = run(*PROGRAM, "--help", env={**ENVIRONMENT, "PYTHONPROFILEIMPORTTIME": "1"}).stderr
    packages = {line.split("|")[-1].strip().split(".")[0] for line in imports.splitlines()}
    assert "click" in packages
    assert not packages & {"numpy", "scipy", "llvmlite", "highspy", "pydantic", "rich", "yaml", "plotly"}


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_an_example_of_real_files(name):
    text = clear(name, "--help").stdout
    assert f"clear {name}" in text.rsplit("\n\n", 1)[1]
    assert [path for path in re.findall(r"cases/[\w*.-]+", text) if not list(ROOT.glob(path))] == []


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_names_every_option(name):
    manual = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))
    named = set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", manual))
    options = [option for option in COMMANDS[name].params if isinstance(option, click.Option)]
    assert [option.name for option in options if not named & set(option.opts)] == []
    assert f"clear {name}" in manual


@pytest.mark.parametrize("kind", ["auction", "uc", "network"])
def test_a_command_has_the_defaults_of_its_function(kind):
    keywords = inspect.signature(getattr(marketclear, f"clear_{kind}")).parameters
    options = COMMANDS[kind].make_context(kind, ["case.yaml"]).params
    shared = (keywords.keys() & options.keys()) - {"case", "demand"}
    assert "threads" in shared
    assert {name: options[name] for name in shared} == {name: keywords[name].default for name in shared}


def test_a_misspelt_command_lists_the_real_ones():
    done = clear("acution")
    assert done.exit_code == 2
    assert "auction" in done.stderr


def test_examples_are_copied_and_an_edited_one_is_kept(tmp_path):
    assert clear("examples", tmp_path / "cases").exit_code == 0
    assert files_in(tmp_path / "cases") == files_in(CASES)
    (tmp_path / "cases/uc26.yaml").write_text("edited")
    again = clear("examples", tmp_path / "cases")
    assert again.stderr.count("left as it is") == 1
    assert (tmp_path / "cases/uc26.yaml").read_text() == "edited"


def test_every_public_name_exists_and_is_documented():
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    for name in marketclear.__all__:
        assert getattr(marketclear, name).__name__ == name
        assert f"`{name}" in page
    assert not hasattr(marketclear, "clear_everything")
