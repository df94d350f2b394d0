"""Limits on what is read and built, well above real use. Past them the toolkit refuses at once."""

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

MAX_COLUMNS = 3 * MAX_NODES
"""Signals in one file: each node with its excitations."""

MAX_ORDER = 200
"""Numerator coefficients, and denominator order, of a model."""

MAX_DELAY = 10_000
"""Delay of a model, in samples."""

MAX_NESTING = 32
"""Depth of structs, groups, lists and tables inside one another in a file."""
