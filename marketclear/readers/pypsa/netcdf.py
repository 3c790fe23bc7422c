"""The file that `export_to_netcdf` writes, which is HDF5.

A list has its names in `<list>_i`, and its attributes in `<list>_<attribute>`. A series is
`<list>_t_<attribute>`, by snapshot and by the names in `<list>_t_<attribute>_i`.
"""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from marketclear.readers import limits
from marketclear.readers.findings import Findings, Place, plain_name
from marketclear.readers.pypsa.recognition import HDF5_MARK
from marketclear.readers.pypsa.stored import DEFAULTS, UNUSED_LISTS, Listing, Stored, Varying
from marketclear.readers.text.decoding import read_bytes
from marketclear.readers.text.packing import unpacked

_EXPORT_AGAIN = "Write the network with export_to_netcdf or export_to_csv_folder"
_INDEX = {"snapshots": "snapshots", "investment_periods": "investment_periods"}


def read_netcdf(path: Path, findings: Findings, named_at: Place | None) -> Stored:
    place = Place(str(path))
    findings.files[path] = None
    content = unpacked(read_bytes(path, named_at), place.file)
    if not content.startswith(HDF5_MARK):
        place.refuse(
            "this is netCDF 3, and only netCDF 4 is read", f"{_EXPORT_AGAIN}, with netCDF4 installed"
        )
    try:
        import h5py
    except ImportError:
        mend = "Install it with: pip install 'marketclear[formats]'"
        place.refuse("reading a netCDF file needs the extra 'formats'", mend)
    with _reading(place):
        file = h5py.File(io.BytesIO(content))
        if "buses_i" not in file:
            place.refuse("this netCDF or HDF5 file is not a PyPSA network: it has no buses_i", _EXPORT_AGAIN)
        variables = set(file)
        unused = [kind for kind in UNUSED_LISTS if f"{kind}_i" in variables]
        stored = Stored(place, _text(file.attrs.get("network_name", "")), {}, unused, "scenario" in variables)
        for kind in DEFAULTS:
            if _INDEX.get(kind, f"{kind}_i") in variables and not stored.has_scenarios:
                stored.lists[kind] = _read_listing(file, kind, place)
        stored.unused += sorted(name for name in variables if not name.startswith((*DEFAULTS, *UNUSED_LISTS)))
    return stored


@contextmanager
def _reading(place: Place) -> Iterator[None]:
    try:
        yield
    except (OSError, KeyError, ValueError, TypeError, RuntimeError, AttributeError, OverflowError) as error:
        place.refuse(f"the netCDF file is damaged, or not as PyPSA writes it: {error}", _EXPORT_AGAIN)


def _read_listing(file: Any, kind: str, place: Place) -> Listing:
    index = _INDEX.get(kind, f"{kind}_i")
    listing = Listing(place, _labels(file[index]))
    for variable in file:
        attribute = variable.removeprefix(f"{kind}_")
        if attribute == variable or variable.endswith("_i"):
            continue
        if attribute.startswith("t_"):
            listing.series[attribute[2:]] = partial(_read_series, file, variable, place)
        elif attribute.startswith("pw_"):
            listing.piecewise.append(attribute[3:])
        elif variable == "snapshots_snapshot":
            listing.names = _labels(file[variable])
        else:
            listing.static[attribute] = _cells(file[variable])
    if any(len(cells) != len(listing.names) for cells in listing.static.values()):
        raise ValueError(f"the variables of {kind} differ in length")
    return listing


def _read_series(file: Any, variable: str, place: Place) -> Varying:
    with _reading(place):
        names, values = _labels(file[f"{variable}_i"]), _values(file[variable]).astype(float)
        if values.ndim != 2 or values.shape[1] != len(names):
            raise ValueError(f"{variable} is not by snapshot and name")
    return Varying(names, values.T, place)


def _values(variable: Any) -> Any:
    """An array, with the packing and the marks for gaps that netCDF allows undone."""
    if variable.size > limits.RECORD_PERIODS:
        raise ValueError(f"{variable.name[1:]} is beyond the limit of {limits.RECORD_PERIODS:,} values")
    values, attributes = variable[...], variable.attrs
    if values.dtype == "S1" and values.ndim == 2:  # text, as a row of characters
        return np.array([b"".join(row) for row in values], dtype=object)
    if values.dtype.kind not in "iuf":
        return values
    if "_FillValue" in attributes and (is_gap := values == attributes["_FillValue"]).any():
        values = np.where(is_gap, np.nan, values)
    return values * attributes.get("scale_factor", 1) + attributes.get("add_offset", 0)


def _cells(variable: Any) -> list[Any]:
    values = _values(variable)
    if values.ndim != 1:
        raise ValueError(f"{variable.name[1:]} is not a list")
    if values.dtype.kind in "OS":
        return [_text(cell) or None for cell in values.tolist()]
    return [None if cell != cell else cell for cell in values.tolist()]


def _labels(variable: Any) -> list[str]:
    """Names, or times, which are kept as a count of units since a date."""
    unit, since, origin = _text(variable.attrs.get("units", "")).partition(" since ")
    cells = _cells(variable)
    if not since:
        return [_text("" if cell is None else cell) for cell in cells]
    step = timedelta(microseconds=1) if unit == "nanoseconds" else timedelta(**{unit: 1})
    scale = 1000 if unit == "nanoseconds" else 1
    return [str(datetime.fromisoformat(origin) + step * (count / scale)) for count in cells]


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return plain_name(value.decode())
    return plain_name(value) if isinstance(value, str | int | float) else ""
