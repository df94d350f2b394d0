"""Limits on what is read and built, well above real use. Past them the toolkit refuses at once."""

import math
import os
from contextlib import suppress
from pathlib import Path

MAX_FILE_BYTES = 4 * 2**30
"""Size of a measurement file, on disk and unpacked."""

MAX_WORKBOOK_BYTES = 2**30
"""Size of a workbook, unpacked."""

MAX_DOCUMENT_BYTES = 256 * 2**20
"""Size of a network file."""

MAX_RESULT_BYTES = 2**30
"""Size of a saved result."""

MAX_SAMPLES = 100_000_000
"""Samples of one signal in one experiment."""

MAX_VALUES = MAX_FILE_BYTES // 8
"""Numbers in one file: samples times signals, at 8 bytes each."""

MAX_NODES = 100_000
"""Nodes of a network."""

MAX_SEARCHED_NODES = 50
"""Measured nodes, and excitations, among which every possible edge is tested."""

MAX_COLUMNS = 3 * MAX_NODES
"""Signals in one file: each node with its excitations."""

MAX_ORDER = 200
"""Numerator coefficients, and denominator order, of a model."""

MAX_DELAY = 10_000
"""Delay of a model, in samples."""

MAX_NESTING = 32
"""Depth of structs, groups, lists and tables inside one another in a file."""


def memory_limit() -> float:
    """Return the bytes that this process can have: the machine's, its container's or its own cap."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    with suppress(ImportError):
        import resource

        limits.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)
