import pytest

from marketclear.cli.options import Fraction
from tests.cli.running import CASES, clear


@pytest.mark.parametrize(("text", "share"), [("1%", 0.01), ("0.07 %", 0.0007), ("500%", 5), ("0.25", 0.25)])
def test_a_percentage_is_the_fraction_that_one_would_type(text, share):
    assert Fraction(min=0).convert(text, None, None) == share


@pytest.mark.parametrize("text", ["%", "-1%", "nan%", "1%%"])
def test_a_bad_percentage_is_refused(text):
    assert clear("uc", CASES / "uc4.yaml", "--gap", text).exit_code == 2


def test_a_gap_of_five_still_clears_but_says_what_it_means():
    bare, percent = (
        clear("uc", CASES / "uc4.yaml", "--gap", gap, "--format", "csv") for gap in ("5", "500%")
    )
    assert (bare.exit_code, bare.stdout) == (0, percent.stdout)
    assert "500%" in bare.stderr
    assert "--gap 5%" in bare.stderr
    assert "warning" not in percent.stderr
