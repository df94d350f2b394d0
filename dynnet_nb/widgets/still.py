"""A picture of an FRF that needs no script, for pages on which the widgets do not run."""

from html import escape

import numpy as np

from ..arrays import Array
from ..frf import FRF
from ..models import TransferFunction
from ..plots import axes
from ..plots.bode import measured_curve
from ..plots.network import marks
from ..plots.theme import COLORS

_WIDTH, _HEIGHT, _LEFT = 600, 220, 64


def frf_svg(frf: FRF, truth: TransferFunction | None) -> str:
    """Return a single response's gain with its 95% band as SVG, under a line that gives its settings."""
    curve = measured_curve(frf, limit=_WIDTH)
    hertz = curve.frequency
    along = np.log(hertz)
    x = _LEFT + _WIDTH * (along - along[0]) / (np.ptp(along) or 1)
    low, high = axes.view([(curve.gain, curve.trusted)], 6)

    def points(gain: Array, step: int = 1) -> str:
        y = _HEIGHT * np.clip((high - gain) / (high - low), 0, 1)
        return " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(x[::step], y[::step], strict=True))

    colour, band = COLORS["frf"], f"{points(curve.gain[1])} {points(curve.gain[2], -1)}"
    parts = [
        f'<rect x="{_LEFT}" width="{_WIDTH}" height="{_HEIGHT}" fill="none" stroke="{COLORS["measured"]}"/>',
        f'<polygon points="{band}" fill="{colour}" opacity="0.25"/>',
        f'<polyline points="{points(curve.gain[0])}" fill="none" stroke="{colour}" stroke-width="1.5"/>',
        marks.text(complex(_LEFT - 6, 8), f"{high:.0f} dB", anchor="end"),
        marks.text(complex(_LEFT - 6, _HEIGHT - 8), f"{low:.0f} dB", anchor="end"),
        marks.text(complex(_LEFT, _HEIGHT + 14), f"{hertz[0]:.4g} Hz", anchor="start"),
        marks.text(complex(_LEFT + _WIDTH, _HEIGHT + 14), f"{hertz[-1]:.4g} Hz", anchor="end"),
    ]
    caption = "Gain with its 95% band, on a logarithmic axis"
    if truth is not None:
        dashed = f'fill="none" stroke="{COLORS["truth"]}" stroke-width="2" stroke-dasharray="7 4"'
        parts.append(f'<polyline points="{points(axes.decibels(truth.response(hertz)))}" {dashed}/>')
        caption += "; dashed: the truth"
    parts.append(marks.text(complex(_LEFT + _WIDTH / 2, _HEIGHT + 14), caption))
    return (
        f'<p>{escape(repr(frf))}</p><svg xmlns="http://www.w3.org/2000/svg" {marks.FONT} '
        f'viewBox="0 -1 {_LEFT + _WIDTH + 2} {_HEIGHT + 28}" style="max-width:{_LEFT + _WIDTH}px">'
        f"{''.join(parts)}</svg>"
    )
