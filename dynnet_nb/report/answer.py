"""A result as the JSON object that ``dynnet identify --json`` prints."""

from dataclasses import asdict
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..identification import Result
from ..identification.result.characteristics import characteristics


def _numbers(values: ArrayLike) -> Any:
    """Return nested lists, with None for what JSON has no number for."""
    array = np.asarray(values, dtype=float)
    return np.where(np.isfinite(array), array.astype(object), np.array(None)).tolist()


def answer(result: Result) -> dict[str, Any]:
    """Return the model and its checks in JSON types. A pole or zero is a pair [real, imaginary]."""
    model = result.model
    return {
        "target": list(result.target),
        "characteristics": {
            name: dict(zip(("estimate", "low", "high"), _numbers(values), strict=True), unit=unit)
            for name, *values, unit in characteristics(result)
        },
        "fit": result.fit,
        "band": list(result.band),
        "process": result.process,
        "method": result.method,
        "orders": asdict(result.orders),
        "domain": model.domain,
        "sample_time": model.sample_time,
        "numerator": _numbers(model.numerator),
        "denominator": _numbers(model.denominator),
        "dead_time": model.dead_time,
        "held": model.held,
        "parameter_names": result.parameter_names,
        "parameters": _numbers(result.parameters),
        "standard_errors": _numbers(result.standard_errors),
        "covariance": _numbers(result.covariance),
        "poles": _numbers(np.c_[model.poles.real, model.poles.imag]),
        "zeros": _numbers(np.c_[model.zeros.real, model.zeros.imag]),
        "modes": [mode._asdict() for mode in model.modes],
        "stable": model.stable,
        "stability": result.stability,
        "inputs": list(result.inputs),
        "excitations": list(result.excitations),
        "bandwidth": int(result.frf.bandwidth),
        "warnings": result.warnings,
        "notes": list(result.notes),
    }
