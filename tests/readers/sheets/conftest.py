import pytest

from marketclear.model.errors import CaseError
from marketclear.readers.load import load_case

UNIT = "units: [{name: A, p_max: 3000, linear_cost: 20}]\n"


@pytest.fixture
def units(write, load):
    """Loads the text of a table of units."""

    def units(text, more=""):
        write(text, "units.csv")
        return load(f"demand: [80, 150]\nunits: units.csv\n{more}")

    return units


@pytest.fixture
def demand(write, load):
    """Loads the text of a series."""

    def demand(text, more=""):
        write(text, "load.csv")
        return load(f"demand: load.csv\n{UNIT}{more}")

    return demand


@pytest.fixture
def refusal():
    def refusal(read=load_case, *arguments, **keywords):
        with pytest.raises(CaseError) as caught:
            read(*arguments, **keywords)
        assert all(fault.mend for fault in caught.value.faults)
        return str(caught.value)

    return refusal
