import textwrap

import pytest

from marketclear.model.errors import CaseError
from marketclear.readers.load import load_case


@pytest.fixture
def write(tmp_path):
    def write(content, name="case.yaml"):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(textwrap.dedent(content).encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def load(write):
    return lambda content, name="case.yaml": load_case(write(content, name))


@pytest.fixture
def faults(load):
    def faults(content, name="case.yaml"):
        with pytest.raises(CaseError) as refusal:
            load(content, name)
        assert all(fault.file and fault.mend for fault in refusal.value.faults)
        return refusal.value.faults

    return faults
