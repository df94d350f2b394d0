"""ASAM MDF and UFF files, whose libraries are extras."""

import io
from collections import Counter
from fractions import Fraction
from typing import Any

import numpy as np

from ...errors import DynnetError, import_extra
from ...files import as_file, check_size
from ...limits import MAX_FILE_BYTES
from .table import Options, Table, check_counts
from .tree import Series, by_name, tree_tables

_FUNCTION, _TIME_RESPONSE, _TIME_AXIS = 58, 1, 17


def read_mdf(content: bytes, options: Options) -> list[Table]:
    """Read the channels of an MDF file in physical units, each with the stamps of its group."""
    with import_extra("asammdf", "mdf").MDF(io.BytesIO(content)) as file:
        sizes = [(group.channel_group, len(group.channels)) for group in file.groups]
        check_counts(values=sum(group.cycles_nr * channels for group, channels in sizes))
        check_size(
            "The file", sum(g.cycles_nr * g.samples_byte_nr for g, _ in sizes), MAX_FILE_BYTES, "unpacks to"
        )
        start = Fraction(file.header.start_time.timestamp())
        groups: dict[str, list[tuple[str, Series]]] = {}
        for signal in file.iter_channels():
            values = signal.samples
            if signal.invalidation_bits is not None and values.ndim == 1 and values.dtype.kind in "biuf":
                values = np.where(signal.invalidation_bits, np.nan, values)
            series = Series(values, signal.unit, time=signal.timestamps, start=start)
            groups.setdefault(f"group_{signal.group_index + 1}", []).append((signal.name, series))
    return tree_tables({name: by_name(signals) for name, signals in groups.items()}, options)


def read_uff(content: bytes, options: Options) -> list[Table]:
    """Read the time records of a universal file, by their titles, and their points where titles repeat."""
    pyuff = import_extra("pyuff", "uff")
    with as_file(content) as path:
        file = pyuff.UFF(str(path))
        functions = [file.read_sets(k) for k, kind in enumerate(file.get_set_types()) if kind == _FUNCTION]
    records = [
        f for f in functions if f["func_type"] == _TIME_RESPONSE or f["abscissa_spec_data_type"] == _TIME_AXIS
    ]
    if not records:
        raise DynnetError(
            "The universal file holds no time records, only geometry, modes or spectra. Export the measured "
            "signals as dataset 58 with the function type 'time response'."
        )
    titles = Counter(record["id1"] for record in records)
    named = ((_record_name(record, titles[record["id1"]] > 1), _record(record)) for record in records)
    return tree_tables(by_name(named), options)


def _record_name(record: dict[str, Any], shared: bool) -> str:
    if not shared and record["id1"] not in ("", "NONE"):
        return str(record["id1"])
    direction = record["rsp_dir"]
    axis = ("", "X", "Y", "Z", "RX", "RY", "RZ")[abs(direction)]
    point = (
        record["rsp_node"]
        if record["rsp_ent_name"] in ("", "NONE")
        else f"{record['rsp_ent_name']}:{record['rsp_node']}"
    )
    return f"{point}{'-' if direction < 0 else '+' * bool(axis)}{axis}"


def _record(record: dict[str, Any]) -> Series:
    unit = record["ordinate_axis_units_lab"].replace("NONE", "")
    if not record["abscissa_spacing"]:
        return Series(record["data"], unit, time=record["x"])
    return Series(record["data"], unit, step=record["abscissa_inc"], start=Fraction(record["abscissa_min"]))
