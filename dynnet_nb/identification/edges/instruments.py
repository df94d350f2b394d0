"""Test an edge with the excitations as instruments. Sensor noise and confounders do not mislead this test.

In each band of DFT lines, every module and the transient are polynomials in frequency, as in the LPM:

    y = sum_k G_k w_k + T + v

The modules of the inputs are fitted by instrumental variables. A candidate enters y if the error
correlates with the part of it that the excitations move independently of the inputs.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from ...data.spectra import spectrum
from .evidence import NEGLIGIBLE, NOTICEABLE, Evidence, main_frequencies

_BANDS = 32
"""Fewer bands would blur a resonance, and more would spread the evidence over more degrees of freedom."""

_GROWTH = 0.3
"""Below that width a band is this share of its frequency, so that slow dynamics are resolved as well."""

_TILTS = (0.0, 0.5, 1.0)
"""Powers of 1 / frequency that flatten the noise of the differences, from a random walk to white noise."""

_MOVED = 1e-4
"""A candidate is tested if the chance is below this that its independent part is mere noise."""


class Band(NamedTuple):
    """The spectra of a band in orthonormal coordinates, which are few however many its `lines`.

    `spectra` is (tilts, coordinates, signals, terms): each signal times each power of frequency. Signal 0 is
    the transient. The first `driven` coordinates span it and the excitations, and the others hold only noise.
    `power` is each signal's (signals,) in the band.
    """

    spectra: Array
    driven: int
    lines: int
    power: Array


def bands_of(table: Array, excitations: int) -> Iterator[Band]:
    """Split one experiment (N, signals), whose first signals are the `excitations`, into bands."""
    frequency, spectra = spectrum(np.diff(table, axis=0))
    # Differences flatten the spectra of steps and drift, so that the lines of a band weigh alike.
    spectra = np.column_stack([np.ones(len(frequency)), spectra])
    power = np.abs(spectra / np.sin(np.pi * frequency)[:, None]) ** 2
    # Half of the lines are left for the noise. A short record gets a lower degree before it gets few bands.
    terms = int(np.clip(len(frequency) // (16 * (excitations + 1)), 1, 3))
    driven = terms * (excitations + 1)
    edges = [0]
    while edges[-1] + 2 * driven <= len(frequency):
        edges.append(edges[-1] + max(2 * driven, int(min(_GROWTH * edges[-1], len(frequency) / _BANDS))))
    for first, last in pairwise([*edges[:-1], len(frequency)]):
        powers = np.vander(np.linspace(-1, 1, last - first), terms, increasing=True)
        columns = (spectra[first:last, :, None] * powers[:, None, :]).reshape(last - first, -1)
        # Only across the lowest bands does a slope change the noise much.
        tilts = _TILTS if last > (1 + _GROWTH) * first else _TILTS[:1]
        octaves = np.log2(frequency[first:last, None])
        weights = np.array([2 ** (tilt * (octaves.mean() - octaves)) for tilt in tilts])
        coordinates = np.asarray(np.linalg.qr(weights * columns, mode="r"))
        shaped = coordinates.reshape(*coordinates.shape[:2], -1, terms)
        yield Band(shaped, driven, last - first, power[first:last].sum(axis=0))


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
    columns = [0, *(k + 1 for k in inputs)], [k + 1 for k in candidates]
    bands = [band for band in bands if band.driven > band.spectra.shape[-1] * len(columns[0])]
    if not bands or not candidates:
        return [Evidence() for _ in candidates]
    each = np.array([_in_band(band, output + 1, node + 1, *columns) for band in bands])
    p, unmoved = _scanned(each[:, :2])
    main = each[main_frequencies(np.array([band.power[node + 1] for band in bands]))]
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


def _in_band(band: Band, output: int, node: int, inputs: list[int], candidates: list[int]) -> _Outcome:
    """Apply the conditional likelihood ratio test (Moreira, Econometrica 71, 2003).

    It keeps its level and its power where the excitations are weak beside the noise.
    """
    spectra, driven, free = _flattest(band.spectra, output, inputs), band.driven, band.lines - band.driven
    x, w = spectra[:, inputs].reshape(len(spectra), -1), spectra[:, candidates, 0]
    spare, transient = driven - x.shape[1], spectra.shape[2]
    whole, moving = _power(spectra[transient:, node, 0]), _power(w[transient:]) + 1e-300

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


def _flattest(spectra: Array, output: int, inputs: list[int]) -> Array:
    """Return the tilt with the least residual. Its weights' product is 1, so it is the likeliest."""
    if len(spectra) == 1:
        return spectra[0]
    columns = np.dstack([spectra[:, :, inputs].reshape(*spectra.shape[:2], -1), spectra[:, :, output, 0]])
    return spectra[np.argmin(np.abs(np.asarray(np.linalg.qr(columns, mode="r"))[:, -1, -1]))]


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
