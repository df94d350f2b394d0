"""What the tests of the readers share."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from dynnet_nb import DynnetError
from dynnet_nb.data import read_data

K = np.arange(120)
U = np.repeat(np.random.default_rng(1).choice([-1.0, 1.0], 40), 3)
Y = np.round(np.sin(K / 7) + K / 100, 6)


def write(path, header, *columns, separator=","):
    """Write columns of any lengths below the header, with empty cells where they end."""
    length = max(map(len, columns))
    rows = zip(*([*map(str, column), *[""] * (length - len(column))] for column in columns), strict=True)
    path.write_text("\n".join([header, *map(separator.join, rows)]) + "\n", encoding="utf-8")
    return path


def check(data, sample_time, **signals):
    assert data.sample_time == pytest.approx(sample_time, rel=1e-9)
    for name, values in signals.items():
        assert_allclose(data[name], values, atol=1e-6)
    return data


def remedies(path, message, **options):
    """Return the options of each remedy that the refusal of a file offers, together with those given."""
    with pytest.raises(DynnetError, match=message) as refusal:
        read_data(path, **options)
    return [options | remedy for remedy in refusal.value.message.remedies if ... not in remedy.values()]


def after_first_remedy(path, message, **options):
    return read_data(path, **remedies(path, message, **options)[0])
