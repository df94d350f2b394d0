"""`monte_carlo`: many simulated experiments, each given to several estimators."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

import numpy as np

from ..data import Data
from ..errors import DynnetError, whole_number
from ..files import FilePath
from ..identification import Result, identify
from ..models import TransferFunction
from ..models.transfer_function import orders_of
from ..network.names import Edge, Target
from ..parallel import run_each
from ..simulation.scoring import impulse_fit
from ..simulation.system import System
from .attempt import check_options, reason
from .checkpoint import Checkpoint, Row
from .comparison import parameter_columns

if TYPE_CHECKING:
    import pandas as pd

Estimator = str | Mapping[str, Any] | Callable[..., Any]

_LEADING = ["estimator", "run", "samples", "failed", "fit", "seconds"]
_TRAILING = ["warnings", "reason"]


def monte_carlo(
    system: System,
    target: Target,
    estimators: Iterable[Estimator] | Mapping[str, Estimator] = ("ilpm-iv",),
    *,
    samples: int = 500,
    runs: int = 100,
    seed: int = 0,
    excitations: Any = None,
    settle: int = 0,
    checkpoint: FilePath | None = None,
    n_jobs: int = -1,
    client: Any = None,
) -> pd.DataFrame:
    """Simulate a system many times, and identify one module in each run with each estimator.

    All estimators get the same data, and run k's data depend only on `seed` and k:
    ``system.simulate(samples, seed=[seed, k])`` repeats them.

    Parameters
    ----------
    system : System
    target : str or (str, str)
        The module, as ``"from -> to"``.
    estimators : list or dict
        Each is a method's name, a dict of `identify`'s options, or a function ``f(data, network, target)``
        that returns a `Result`, a `TransferFunction` or ``(numerator, denominator)``. A dict of them gives
        each a label. Unless its options say otherwise, a method is told the target's true orders.
    samples, runs : int
        The length of each experiment, and their number.
    seed : int
    excitations, settle
        As in `System.simulate`.
    checkpoint : path, optional
        A file that keeps the finished runs. The same call goes on from it, also with more runs or estimators.
    n_jobs : int
        Processes on this machine, or -1 for one on each core.
    client : distributed.Client, cluster or str, optional
        A Dask cluster to run on instead, or its scheduler's address.

    Returns
    -------
    pandas.DataFrame
        One row for each estimator and run: `estimator`, `run`, `samples`, `failed`, `fit` (`impulse_fit`),
        `seconds`, the parameters (`b1` and `a1` multiply q^-1), their standard errors (`b1_se`),
        `warnings`, and the `reason` for a failure. What a run does not have is NaN.
    """
    if not isinstance(system, System):
        raise DynnetError(f"system is a {type(system).__name__}. Give a System, such as examples.paper().")
    edge, labelled = system.network.module(target), _labelled(estimators)
    runs, seed = whole_number("runs", runs, 1), whole_number("seed", seed, 0)
    if excitations is not None and not isinstance(excitations, Data):
        excitations = Data(excitations, system.sample_time)
    simulation = {"n": whole_number("samples", samples, 1), "excitations": excitations, "settle": settle}
    # A mistake in these arguments should stop the study, not fail each run.
    system.simulate(**simulation, seed=seed)
    study = {"system": system, "target": edge, "samples": simulation["n"], "seed": seed}
    study |= {"excitations": excitations, "settle": settle, "version": version("dynnet-nb")}
    done = Checkpoint(checkpoint, study, labelled)

    left = {run: {k: e for k, e in labelled.items() if (k, run) not in done.rows} for run in range(runs)}
    tasks = [(system, edge, some, simulation, seed, run) for run, some in left.items() if some]
    try:
        with closing(run_each(_run, tasks, len(tasks), "Runs", n_jobs, client)) as finished:
            for rows in finished:
                done.add(rows)
    finally:
        done.save()
    return _table([done.rows[label, run] for label in labelled for run in range(runs)])


def _labelled(estimators: Any) -> dict[str, Any]:
    """Return a function, or a dict of `identify`'s options, for each label."""
    if isinstance(estimators, Mapping):
        pairs = [(str(label), estimator) for label, estimator in estimators.items()]
    else:
        listed = (
            estimators
            if isinstance(estimators, Iterable) and not isinstance(estimators, str)
            else [estimators]
        )
        pairs = [(_label(estimator), estimator) for estimator in listed]
    labelled = {}
    for label, estimator in pairs:
        if label in labelled:
            raise DynnetError(f"Two estimators are called {label!r}. Give a dict with a label for each.")
        if not (callable(estimator) or isinstance(estimator, str | Mapping)):
            raise DynnetError(
                f"The estimator {label!r} is {estimator!r:.80}. Give a method's name, a dict of identify's "
                "options, or a function of (data, network, target)."
            )
        labelled[label] = {"method": estimator} if isinstance(estimator, str) else estimator
        if not callable(estimator):
            labelled[label] = dict(labelled[label])
            check_options(labelled[label])
    if not labelled:
        raise DynnetError("There are no estimators. Give some, such as ['ilpm-iv', 'direct'].")
    return labelled


def _label(estimator: Any) -> str:
    if isinstance(estimator, Mapping):
        return str(estimator.get("method", "default"))
    return (
        estimator if isinstance(estimator, str) else getattr(estimator, "__name__", type(estimator).__name__)
    )


def _run(
    system: System, edge: Edge, estimators: dict[str, Any], simulation: dict[str, Any], seed: int, run: int
) -> list[Row]:
    data = system.simulate(**simulation, seed=np.random.SeedSequence([seed, run]))
    truth, rows = system.module(edge), []
    for label, estimator in estimators.items():
        row = {"estimator": label, "run": run, "samples": simulation["n"], "warnings": "", "reason": ""}
        start = time.perf_counter()
        try:
            if callable(estimator):
                found = estimator(data, system.network, edge)
            else:
                found = identify(data, system.network, edge, **{"orders": orders_of(truth)} | estimator)
            row |= {"seconds": time.perf_counter() - start, "failed": False, **_scores(found, truth)}
        except Exception as error:
            row |= {"seconds": time.perf_counter() - start, "failed": True, "reason": reason(error)}
        rows.append(row)
    return rows


def _scores(found: Any, truth: TransferFunction) -> Row:
    model = found.model if isinstance(found, Result) else found
    if isinstance(model, tuple | list) and len(model) == 2:
        model = TransferFunction(model[0], model[1], truth.sample_time)
    if not isinstance(model, TransferFunction) or model.domain != "z":
        raise DynnetError(
            f"The estimator returned {model!r:.80}. Return a Result or a TransferFunction in the z-domain, "
            "or (numerator, denominator)."
        )
    fit = {"fit": impulse_fit(model, truth)}
    if isinstance(found, Result):
        return fit | parameter_columns(found) | {"warnings": " ".join(found.warnings)}
    delay = int(np.argmax(model.numerator != 0))
    numerator = {f"b{power}": float(b) for power, b in enumerate(model.numerator) if power >= delay}
    return fit | numerator | {f"a{power}": float(a) for power, a in enumerate(model.denominator) if power}


def _table(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd

    names = {name for row in rows for name in row if name[0] in "ab" and name[1:].isdigit()}
    parameters = sorted(names, key=lambda name: (name[0] == "a", int(name[1:])))
    return pd.DataFrame(rows).reindex(
        columns=[*_LEADING, *parameters, *(f"{p}_se" for p in parameters), *_TRAILING]
    )
