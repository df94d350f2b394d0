"""Tune each block's Gaussian prior by marginal likelihood, in data = design @ coefficients + white noise."""

import numpy as np

from ...arrays import Array, qr_triangle

SCALES = np.logspace(-1, 16, 69)
"""Candidate signal-to-noise ratios of a block's strongest direction."""


def tune(
    design: Array, data: Array, kernels: list[Array], spans: list[slice], roots: list[Array]
) -> list[Array]:
    """Improve the prior `roots` of the blocks in turn, each with the others held.

    `kernels` holds each block's candidate roots (K, L, L), and `spans` its columns of `design`.
    """
    roots = list(roots)
    for index, (candidates, span) in enumerate(zip(kernels, spans, strict=True)):
        own = np.column_stack([design[:, span], data])
        others = [
            design[:, s] @ root for k, (s, root) in enumerate(zip(spans, roots, strict=True)) if k != index
        ]
        held = np.hstack([design[:, :0], *others])
        count = held.shape[1]
        table = np.block([[held, own], [np.eye(count, count + own.shape[1])]])
        rest = qr_triangle(table)[count:, count:]
        roots[index] = _averaged(rest[:, :-1], rest[:, -1], candidates)
    return roots


def _averaged(design: Array, data: Array, candidates: Array) -> Array:
    """Average the candidate priors by their likelihood. The single best one would be too sure of itself."""
    shaped = design @ candidates
    strength, axes = np.linalg.eigh(shaped @ shaped.transpose(0, 2, 1))
    strongest = strength[:, -1:] + 1e-300
    variance = 1 + SCALES[:, None, None] * np.maximum(strength / strongest, 0)
    deviance = ((data @ axes) ** 2 / variance + np.log(variance)).sum(axis=-1)
    belief = np.exp((deviance.min() - deviance) / 2)
    mixture = candidates * np.sqrt(SCALES @ belief / belief.sum() / strongest[:, 0])[:, None, None]
    return qr_triangle(np.hstack(mixture).T).T


def posterior(design: Array, data: Array, root: Array) -> tuple[Array, float]:
    """Return the coefficients' posterior mean for the prior `root` (M, M), and how many the data fix."""
    orthogonal, triangle = np.linalg.qr(np.vstack([design @ root, np.eye(len(root))]))
    seen = orthogonal[: len(data)]
    return root @ np.linalg.solve(triangle, seen.T @ data), float((seen**2).sum())
