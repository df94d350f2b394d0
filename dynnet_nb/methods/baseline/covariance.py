"""What the error bars of every baseline rest on: the target's slopes, less what the rest can imitate."""

import numpy as np

from ...arrays import Array, qr_triangle

# Orders that were chosen, or that the data barely pin down, look more certain than they are once the model is
# linearised. So the covariance gives each other module, and the noise filter, this many further free taps.
_SLACK = 6
_SAMPLES_PER_TAP = 8


def slack(samples: int, channels: int) -> int:
    """Return the number of further free taps that a record has room for."""
    return min(_SLACK, samples // (_SAMPLES_PER_TAP * channels))


def own_slopes(slopes: Array, size: int) -> Array:
    """Return the first `size` rows of a Jacobian, less their projection on the other rows."""
    own, others = slopes[:size], slopes[size:]
    others = others / (np.linalg.norm(others, axis=1, keepdims=True) + 1e-100)
    return own - np.linalg.lstsq(others.T, own.T, rcond=1e-10)[0].T @ others


def inverse_gram(slopes: Array) -> Array:
    """Return the inverse of ``slopes slopes'``. What the data leave open gets a huge variance, not zero."""
    size = np.linalg.norm(slopes, axis=1) + 1e-30
    factor = qr_triangle(np.vstack([(slopes / size[:, None]).T, 1e-7 * np.eye(len(size))]))
    root = np.linalg.inv(factor) / size[:, None]
    return root @ root.T
