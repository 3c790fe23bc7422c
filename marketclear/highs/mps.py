"""A model as the text of a free-format MPS file."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from marketclear.highs.session import Session
from marketclear.highs.sparse_model import SparseModel


def mps_text(model: SparseModel, column_names: Sequence[str], row_names: Sequence[str]) -> bytes:
    """Names must be distinct, and hold no space."""
    session = Session()
    session.load(model, 1.0)
    session.add_squares(model.bend)
    for method, names in (("passColName", column_names), ("passRowName", row_names)):
        for place, name in enumerate(names):
            session.call(method, place, name)
    with TemporaryDirectory() as folder:
        path = Path(folder, "model.mps")
        session.call("writeModel", str(path))
        return path.read_bytes()
