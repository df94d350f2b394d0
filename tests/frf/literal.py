"""The LPM as a textbook writes it: one least-squares solve for each line."""

import numpy as np


def literal_lpm(us, ys, bandwidth, degree=2):
    """Return response, variance and noise covariance from lists of (N, channels) experiments."""
    lengths = [len(u) for u in us]
    lines = [np.arange(1, (n - 1) // 2 + 1) for n in lengths]
    spectra_u, spectra_y = (
        [np.fft.fft(x, axis=0)[k] / np.sqrt(len(x)) for x, k in zip(side, lines, strict=True)]
        for side in (us, ys)
    )
    # Each line's place on the longest experiment's grid.
    places = [k * max(lengths) / n for k, n in zip(lines, lengths, strict=True)]
    count, inputs, terms = (max(lengths) - 1) // 2, us[0].shape[1], degree + 1
    response, variance, noise = [], [], []
    for k in range(count):
        start = min(max(k - bandwidth // 2, 0), count - bandwidth)
        rows, targets = [], []
        for e, place in enumerate(places):
            inside = slice(*np.searchsorted(place, [start + 0.5 - 1e-9, start + bandwidth + 0.5 - 1e-9]))
            powers = np.vander((place[inside] - k - 1) / (bandwidth / 2), terms, increasing=True)
            if len(powers) > terms:
                driven = (spectra_u[e][inside, :, None] * powers[:, None]).reshape(len(powers), -1)
                rows.append(np.hstack([driven, *(powers * (e == other) for other in range(len(us)))]))
                targets.append(spectra_y[e][inside])
        x, y = np.vstack(rows), np.vstack(targets)
        size = np.linalg.norm(x, axis=0)
        x = x[:, size > 0] / size[size > 0]
        solution = np.linalg.lstsq(x, y, rcond=None)[0]
        error = y - x @ solution
        covariance = error.T @ error.conj() / (len(x) - x.shape[1])
        centre = np.arange(inputs) * terms
        spread = (np.abs(np.linalg.pinv(x)[centre]) ** 2).sum(axis=1) / size[centre] ** 2
        response.append(solution[centre].T / size[centre])
        variance.append(np.outer(np.diag(covariance).real, spread))
        noise.append(covariance)
    return np.array(response), np.array(variance), np.array(noise)
