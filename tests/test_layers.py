"""A folder imports only from the layers before its own."""

import ast
from pathlib import Path

import pytest

import marketclear

PACKAGE = Path(marketclear.__file__).parent
LAYERS = [
    {"model"},
    {"linalg"},
    {"ipm", "dispatch", "grid"},
    {"highs"},
    {"programme", "simplex"},
    {"participants"},
    {"auction", "uc", "network"},
    {"pricing"},
    {"studies"},
    {"verify"},
    {"readers", "report"},
    {"explain"},
    {"api"},
    {"simulation"},
    {"batch"},
    {"cli"},
]
FOLDERS = sorted(path.parent.name for path in PACKAGE.glob("*/__init__.py"))


def allowed_for(folder):
    if folder == "verify":  # a check that shared the solvers' code would share their mistakes
        return {"model", "highs", "verify"}
    depth = next(depth for depth, layer in enumerate(LAYERS) if folder in layer)
    public_names = {"marketclear"} if folder in ("simulation", "batch", "cli") else set()
    return {folder}.union(*LAYERS[:depth], public_names)


def imported_folders(path):
    """Also those imported inside functions. The package's own top level counts as `marketclear`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        modules = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            modules = [f"{node.module}.{alias.name}" for alias in node.names]
        for package, folder, *_ in (f"{module}.".split(".") for module in modules):
            if package == "marketclear" and folder != "__version__":
                yield folder if folder in FOLDERS else package


def test_every_folder_has_a_layer():
    assert sorted(set().union(*LAYERS)) == FOLDERS


@pytest.mark.parametrize("folder", FOLDERS)
def test_imports_point_one_way(folder):
    breaches = [
        f"{path.relative_to(PACKAGE)} imports {imported}"
        for path in (PACKAGE / folder).rglob("*.py")
        for imported in imported_folders(path)
        if imported not in allowed_for(folder)
    ]
    assert not breaches


@pytest.mark.parametrize("folder", [folder for folder in FOLDERS if folder != "cli"])
def test_only_the_command_line_prints(folder):
    calls = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in (PACKAGE / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("print", "click.echo")
    ]
    assert not calls
