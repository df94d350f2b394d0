"""`read_data`: from files to `Data`."""

import io
from collections.abc import Iterable, Sequence

import numpy as np

from ..arrays import Array
from ..files import FilePath, read_bytes, read_text
from ..limits import MAX_FILE_BYTES
from .signals import Data


def read_data(
    path_or_paths: FilePath | Sequence[FilePath],
    sample_time: float | None = None,
    *,
    columns: Iterable[str] | None = None,
) -> Data:
    """Read one experiment from each CSV or .mat file."""
    paths = path_or_paths if isinstance(path_or_paths, list | tuple) else [path_or_paths]
    experiments, steps = zip(*(_read(path) for path in paths), strict=True)  # type: ignore[arg-type]
    return Data(list(experiments), sample_time or steps[0])


def _read(path: FilePath) -> tuple[dict[str, Array], float]:
    if str(path).endswith(".mat"):
        from scipy.io import loadmat

        found = loadmat(io.BytesIO(read_bytes(path, MAX_FILE_BYTES)))
        arrays = {k: v.ravel() for k, v in found.items() if k[0] != "_" and v.dtype.kind in "fiu"}
        length = max(map(len, arrays.values()))
        signals = {k: v for k, v in arrays.items() if len(v) == length and k != "time"}
        return signals, 1 / float(arrays["fs"][0]) if "fs" in arrays else 1.0
    header, *lines = read_text(path).splitlines()
    signals = dict(zip(map(str.strip, header.split(",")), np.loadtxt(lines, delimiter=",").T, strict=True))
    time = signals.pop("t", signals.pop("time", np.arange(2.0)))
    return signals, float(f"{(time[-1] - time[0]) / (len(time) - 1):.12g}")
