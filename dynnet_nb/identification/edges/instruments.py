"""Test an edge with the excitations as instruments. Sensor noise and confounders do not mislead this test.

In each band of DFT lines, every module and the transient are polynomials in frequency, as in the LPM:

    y = sum_k G_k w_k + T + v

The modules of the inputs are fitted by instrumental variables. A candidate enters y if the error
correlates with the part of it that the excitations move independently of the inputs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .bands import Band, triangle
from .evidence import NEGLIGIBLE, NOTICEABLE, Evidence, main_frequencies

_MOVED = 1e-4
"""A candidate is tested if the chance is below this that its independent part is mere noise."""


class _Outcome(NamedTuple):
    """One band's test of each candidate. Each field is (candidates,), and adds up over the bands."""

    score: Array
    """-2 log of the chance of so much error that the candidate explains, if its edge is not there."""
    moved: Array
    """The same for the part of the candidate that the excitations move independently of the inputs."""
    excess: Array
    """The power that it explains beyond chance, in units of the noise."""
    whole: Array
    """The node's power in those units."""
    reach: Array


def by_excitations(
    bands: Sequence[Band], output: int, node: int, inputs: Sequence[int], candidates: Sequence[int]
) -> list[Evidence]:
    """Test each of the `candidates` beside the `inputs`. All are columns of the table that gave the `bands`.

    `output` is the signal of `node` less what is known of it.
    """
    bands = [band for band in bands if band.driven > band.spectra.shape[-1] * len(inputs)]
    if not bands or not candidates:
        return [Evidence() for _ in candidates]
    each = np.array([_in_band(band, output, node, inputs, candidates) for band in bands])
    p, unmoved = _scanned(each[:, :2])
    main = each[main_frequencies(np.array([band.power[node] for band in bands]))]
    total = _Outcome(*each.sum(axis=0))
    size = np.sqrt(total.excess.clip(min=0) / (total.whole + 1e-300))
    reach, freedom = _Outcome(*main.sum(axis=0)).reach, np.full(len(p), 2 * len(main))
    table = np.c_[p.clip(max=1), size, reach, freedom, unmoved < _MOVED].tolist()
    return [Evidence(*row) if moved else Evidence() for *row, moved in table]


def _scanned(scores: Array) -> Array:
    """Combine the chances of the bands, (bands, ...), by Fisher's method: all of them, and each short run.

    A slow or resonant module shows in a few bands, which the many others would drown.
    """
    from scipy.special import chdtrc

    sums = np.cumsum([np.zeros_like(scores[0]), *scores], axis=0)
    widths = {min(width, len(scores)) for width in (2, 8, len(scores))}
    chances = [chdtrc(2 * width, sums[width:] - sums[:-width]) for width in widths]
    return len(widths) * np.min([len(runs) * runs.min(axis=0) for runs in chances], axis=0)


def _in_band(
    band: Band, output: int, node: int, inputs: Sequence[int], candidates: Sequence[int]
) -> _Outcome:
    """Apply the conditional likelihood ratio test (Moreira, Econometrica 71, 2003).

    It keeps its level and its power where the excitations are weak beside the noise.
    """
    spectra, driven, free = _flattest(band.spectra, output, inputs), band.driven, band.lines - band.driven
    x, w = spectra[:, inputs].reshape(len(spectra), -1), spectra[:, candidates, 0]
    spare, whole, moving = driven - x.shape[1], _power(spectra[:, node, 0]), _power(w) + 1e-300

    def noise_of(signals: Array, power: Array) -> Array:
        return _power(signals[driven:]) / free + NEGLIGIBLE**2 * power / band.lines + 1e-300

    errors = _limited_information_errors(spectra[:, [output, *candidates], 0], x, driven, free)
    error, alone = errors[:, 0], errors[:, 1:]
    noise = noise_of(error, whole)

    def unshared(signals: Array) -> Array:
        """Remove the noise that `signals` share with the error, which leaves them independent of it."""
        return signals - np.outer(error, error[driven:].conj() @ signals[driven:]) / (free * noise)

    x = unshared(x)
    both = np.column_stack([error, w])
    both = both - x @ _solve(x[:driven], both[:driven])
    left, independent = both[:driven, 0], unshared(both[:, 1:])
    scaled = independent[:driven] / np.sqrt(noise_of(independent, moving))
    misfit, strength = _power(left) / noise, _power(scaled)
    # The shared noise is estimated from `free` lines, and its error adds to the cross term.
    cross = np.abs(left.conj() @ scaled) ** 2 / noise / (1 + misfit**2 / (free * strength + 1e-300))
    ratio = (misfit - strength) / 2 + np.sqrt((misfit - strength) ** 2 / 4 + cross)
    # Without the edge the ratio is one chi-square, plus the other spare ones with this weight.
    weight = ratio / (ratio + strength + 1e-300)
    mean, variance = 1 + (spare - 1) * weight, 1 + (spare - 1) * weight**2

    # A weakly excited input can absorb an edge, and in the same way it absorbs the candidate itself.
    own, own_noise = _power(alone[:driven]), noise_of(alone, moving)
    gain = NOTICEABLE**2 * whole / moving
    return _Outcome(
        _surprise(ratio / mean, mean**2 / variance, free),
        _surprise(own / spare / own_noise, spare, free),
        ratio - mean,
        np.full(len(candidates), whole / noise),
        gain * (own - spare * own_noise) / (noise + gain * own_noise),
    )


def _flattest(spectra: Array, output: int, inputs: Sequence[int]) -> Array:
    """Return the tilt with the least residual. Its weights' product is 1, so it is the likeliest."""
    if len(spectra) == 1:
        return spectra[0]
    columns = np.dstack([spectra[:, :, inputs].reshape(*spectra.shape[:2], -1), spectra[:, :, output, 0]])
    return spectra[np.argmin(np.abs(triangle(columns)[:, -1, -1]))]


def _surprise(ratio: Array, lines: Array | int, free: int) -> Array:
    """Return -2 log of the chance that noise on some `lines` is `ratio` times that on `free` others."""
    from scipy.special import fdtrc

    return -2 * np.log(fdtrc(2 * lines, 2 * free, ratio) + 1e-300)


def _limited_information_errors(y: Array, x: Array, driven: int, free: int) -> Array:
    """Return each column's error by Fuller's estimator (Econometrica 45, 1977), finite even if unexcited."""
    x = np.linalg.qr(x)[0]
    y = y - x @ (x.conj().T @ y)
    size = np.sqrt(_power(y)) + 1e-150
    seen = np.dstack([np.broadcast_to(x[:driven], (len(size), driven, x.shape[1])), (y[:driven] / size).T])
    gram = seen.conj().swapaxes(1, 2) @ seen
    # The least share of its power that any combination of x and y has on the instruments.
    least = np.linalg.eigvalsh(gram)[:, :1, None] - 1 / free
    slope = np.linalg.solve(gram[:, :-1, :-1] - least * np.eye(x.shape[1]), gram[:, :-1, -1:])
    return y - x @ slope[:, :, 0].T * size


def _solve(x: Array, y: Array) -> Array:
    scale = np.sqrt(_power(x)) + 1e-150
    return np.linalg.lstsq(x / scale, y, rcond=None)[0] / scale[:, None]


def _power(columns: Array) -> Array:
    return np.sum(np.abs(columns) ** 2, axis=0)
