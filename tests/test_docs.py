"""The examples in the manual are run, each page in a folder of its own that holds a copy of the cases.

In a `console` block, each `$` line must exit 0, or N if it ends in `# exit N`, and the lines under it must
appear in its output, in order; `...` stands for anything. A `python` block is executed and a `pycon` block is
a doctest. A block with `title="NAME"` is saved under that name. Other blocks are left alone.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cli.running import CASES, ENVIRONMENT, ROOT, clear, install, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)(?: +title=\"(.+?)\")? *\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NEEDS_A_SHELL = re.compile(r"[|<>*?$;&{`\n]")

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(command, scripts):
    """The exit code and the output. A plain call stays in this process, where the solvers are loaded."""
    if command.startswith("clear ") and not NEEDS_A_SHELL.search(command):
        done = clear(*shlex.split(command, comments=True)[1:])
        return done.exit_code, done.output
    path = os.pathsep.join([str(scripts), os.path.dirname(sys.executable), os.environ["PATH"]])
    done = run("bash", "-c", command, stderr=subprocess.STDOUT, env={**ENVIRONMENT, "PATH": path})
    return done.returncode, done.stdout


def first_missing_line(shown, output):
    remaining = iter(" ".join(line.split()) for line in output.splitlines())
    for line in (" ".join(line.split()) for line in shown.splitlines()):
        pattern = re.compile(".*".join(re.escape(part.strip()) for part in line.split("...")))
        if line not in ("", "...") and not any(map(pattern.fullmatch, remaining)):
            return line
    return None


def run_session(text, scripts):
    for step in re.split(r"^\$ ", text.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        command, _, shown = step.partition("\n")
        expected = re.search(r"# exit (\d+)$", command)
        code, output = run_command(command, scripts)
        assert code == (int(expected[1]) if expected else 0), f"$ {command}\n{output}"
        assert first_missing_line(shown, output) is None, f"$ {command}\n{output}"


def run_doctest(text, namespace, page):
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    test.globs = namespace
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    assert not runner.run(test, clear_globs=False).failed


@every_page
def test_examples_run_as_shown(page, tmp_path, monkeypatch):
    scripts = install(tmp_path / "bin", "clear").parent
    install(scripts, "marketclear")
    shutil.copytree(CASES, tmp_path / "work/cases")
    monkeypatch.chdir(tmp_path / "work")
    namespace = {"__name__": "example"}
    for language, title, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        elif language == "console":
            run_session(text, scripts)
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "pycon":
            run_doctest(text, namespace, page)


def test_output_that_has_changed_is_noticed():
    output = "cost   12.5\nprice  3\n"
    assert first_missing_line("cost 12...\n...\nprice 3", output) is None
    assert first_missing_line("cost 12", output) == "cost 12"
    assert first_missing_line("price 3\ncost 12.5", output) == "cost 12.5"


@every_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
