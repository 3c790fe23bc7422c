"""`clear examples`."""

from pathlib import Path

import click

from marketclear.cli.options import examples
from marketclear.cli.streams import warn, write_stdout
from marketclear.report.files import replace_file, require_writable_folder
from marketclear.report.layout import printable


@click.command("examples", epilog=examples("clear examples cases"))
@click.argument("folder", metavar="DIR", type=click.Path(file_okay=False, path_type=Path))
def command(folder: Path) -> None:
    """Copy the bundled cases to a folder.

    A file that is already in DIR is never overwritten.
    """
    require_writable_folder(folder)
    copies = []
    for source in sorted(path for path in _bundled_cases().iterdir() if path.is_file()):
        target = folder / source.name
        if not target.exists():
            replace_file(target, source.read_bytes())
        elif not target.is_file() or target.read_bytes() != source.read_bytes():
            warn(f"{target} differs from the bundled case, and was left as it is")
            continue
        copies.append(target)
    write_stdout("".join(f"{printable(str(path))}\n" for path in copies))


def _bundled_cases() -> Path:
    """A wheel carries the cases inside the package; a checkout has them beside it."""
    package = Path(__file__).resolve().parents[1]
    return package / "cases" if (package / "cases").is_dir() else package.parent / "cases"
