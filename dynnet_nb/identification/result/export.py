"""A result for other tools: a MATLAB file or a table."""

from typing import Any

import numpy as np

from ...errors import DynnetError
from ...files import FilePath, as_path, write_csv, write_matlab
from .characteristics import characteristics
from .result import Result


def export_result(result: Result, path: FilePath) -> None:
    """Write the model, its uncertainty and the FRF, atomically, as .mat or .csv by the suffix of `path`."""
    suffix = as_path(path).suffix.lower()
    if suffix == ".mat":
        _write_matlab(result, path)
    elif suffix == ".csv":
        _write_table(result, path)
    else:
        raise DynnetError(
            f"{path} cannot be exported to: end the name in .mat or .csv. To keep the whole result, use save."
        )


def _description(result: Result) -> dict[str, Any]:
    """Return the model and its origin, under the names that both formats use."""
    model = result.model
    names, estimates, lows, highs, units = zip(*characteristics(result), strict=True)
    return {
        "characteristic": list(names),
        "estimate": np.array(estimates),
        "low": np.array(lows),
        "high": np.array(highs),
        "unit": list(units),
        "fit": np.nan if result.fit is None else result.fit,
        "band": np.array(result.band),
        "numerator": model.numerator,
        "denominator": model.denominator,
        "domain": model.domain,
        "sample_time": float(model.sample_time),
        "dead_time": float(model.dead_time),
        "held": int(model.held),
        "parameter_names": result.parameter_names,
        "parameters": result.parameters,
        "standard_errors": result.standard_errors,
        "target": list(result.target),
        "inputs": result.inputs,
        "method": result.method,
        "warnings": result.warnings,
    }


def _write_matlab(result: Result, path: FilePath) -> None:
    frf = result.frf
    # Object arrays become cell arrays, and coefficients stay rows, as MATLAB's tf takes them.
    variables = {
        name: np.array(value, dtype=object) if isinstance(value, list) else value
        for name, value in _description(result).items()
    }
    variables |= {
        "covariance": result.covariance,
        "frequency": frf.frequency[:, None],
        "response": frf.response[:, 0],
        "variance": frf.variance[:, 0],
        "model_response": result.model.response(frf.frequency)[:, None],
    }
    write_matlab(path, variables)


def _write_table(result: Result, path: FilePath) -> None:
    """Write a row for each frequency, with the model in further columns that end early."""
    frf = result.frf
    measured, modelled = frf.response[:, 0, 0], result.model.response(frf.frequency)
    columns = {
        "frequency": frf.frequency,
        "response_real": measured.real,
        "response_imag": measured.imag,
        "variance": frf.variance[:, 0, 0],
        "model_real": modelled.real,
        "model_imag": modelled.imag,
        **_description(result),
    }
    write_csv(path, {name: np.atleast_1d(value) for name, value in columns.items()})
