"""From a problem to a fitted equation: which term stands for each module, and in what order."""

import numpy as np

from ...models.orders import as_orders
from ...models.rational import Rational
from ...models.request import planned
from ...models.search import Plan
from ...models.starts import spread_poles
from ...models.transfer_function import TransferFunction
from ..problem import Problem
from .continuous import in_continuous_time
from .equation import Equation
from .passes import regress
from .regression import Model, Regression
from .tuning import LONGEST_DELAY, MANY_EXPERIMENTS, TAPS, TAPS_SUFFICE


def fit(problem: Problem, equation: Equation, *, priors: bool, predicting: bool = False) -> list[Regression]:
    """Fit the equation in z. For a model in s, that is only the start of a second fit, which comes first.

    With `priors`, the other modules are impulse responses, if they are fast enough for that. With
    `predicting`, the inputs are their own instruments and may hold the output's noise.
    """
    model, start = _model(problem, equation, predicting), None
    if len(equation.y) > MANY_EXPERIMENTS and equation.forgetful:
        # Here a false alarm would cost far more time.
        start = as_taps(equation.joined(), model._replace(at_rest=False), TAPS_SUFFICE**3)
    if start:
        equation, model = (
            start.equation,
            model._replace(at_rest=False, terms=[t.but(at_rest=False) for t in model.terms]),
        )
    elif problem.broadband and (
        len(problem.channels) > 1 or (model.plans[0].orders and not model.fed_back[0])
    ):
        start = as_taps(equation, model)
    if start and priors and not problem.settings["other_orders"]:
        model = model.with_taps(range(1, len(problem.channels)))
    if not start and (orders := model.plans[0].orders):
        # Under the first weights, given orders can settle on a transient. Orders that climb do not.
        near = max(orders.delay - 2, model.earliest[0]), orders.delay + 2
        climbing = model.plans[0]._replace(orders=None, delays=near)
        start = regress(equation, model._replace(plans=[climbing, *model.plans[1:]], passes=3))
        model = model._replace(terms=start.terms)
    free = regress(equation, model, start)
    if problem.form == "z":
        return [free]
    return [in_continuous_time(problem, model, free), free]


def as_taps(equation: Equation, model: Model, level: float = TAPS_SUFFICE) -> Regression | None:
    """Fit every module as an impulse response. Return None if a test at this `level` finds it slower."""
    if equation.longest.samples < 4 * TAPS:
        return None
    channels = range(len(model.fed_back))
    found = regress(equation, model.with_taps(channels)._replace(passes=3))
    for k in channels:
        # A long delay turns the phase within a bin, so the test looks for it apart.
        late = found.peak(k, found.errors, longest_delay(equation)) >= TAPS
        if late or (not model.fed_back[k] and found.misfit(k).chance < level):
            return None
    return found


def modules_of(found: Regression, sample_time: float) -> dict[int, TransferFunction]:
    """Return the module from each channel, in the equation's units."""
    models = {k: TransferFunction(taps, np.ones(1), sample_time) for k, taps in found.taps.items()}
    return models | {
        c: term.model(sample_time, k) for term in found.terms for k, c in enumerate(term.channels)
    }


def longest_delay(equation: Equation) -> int:
    """Return the longest delay that a scan tries."""
    return min(equation.longest.samples // 4, LONGEST_DELAY)


def _model(problem: Problem, equation: Equation, predicting: bool) -> Model:
    settings, at_rest = problem.settings, problem.settings["at_rest"]
    structure = problem.structure if problem.form == "z" else None
    # A user who gives the target no delay has said that the loop's delay lies elsewhere.
    fed_back = tuple(predicting and name in problem.fed_back for name in problem.channels)
    earliest = [int(back and getattr(structure, "delay", 1) > 0) for back in fed_back]
    others, terms, plans = settings["other_orders"] or {}, [], []
    for k, name in enumerate(problem.channels):
        orders = (as_orders(others[name]) if name in others else None) if k else structure
        stable = None if k else settings["stable"]
        term, plan = planned(k, orders, "z", stable, (earliest[k], longest_delay(equation)))
        if k and not orders:
            # While the target is searched, a module that is not yet known must not pass for noise.
            term = spread_poles(term.but(nb=7), 2, 2 * equation.longest.angle[0], np.pi)[0]
        noisy = any(np.median(np.abs(np.diff(u[k, :TAPS]))) > 0 for u in equation.u if u.shape[1] > 1)
        terms.append(term.but(at_rest=bool(at_rest), noisy=noisy))
        plans.append(plan._replace(price=np.log(equation.samples)))

    if len(poles := problem.known_poles):
        integrating = np.isclose(poles, 1, 0, 1e-9)
        known = Rational((), len(poles) + 2, integrators=int(integrating.sum()))
        terms.append(known.with_poles(poles[~integrating]))
        plans.append(Plan(stable=False, known_poles=True))
    trend = int(settings["detrend"])
    terms.append(Rational((), 2 + trend, integrators=trend))
    plans.append(Plan(stable=True, price=plans[0].price))
    # Under a random test that is already running, rest would gain little and the input has no level for it.
    if at_rest is None and problem.broadband and terms[0].noisy:
        at_rest = False
    noise_orders = settings["noise_orders"] and tuple(settings["noise_orders"])
    white = predicting and problem.broadband and equation.forgetful
    return Model(terms, plans, (), fed_back, tuple(earliest), at_rest, noise_orders, white)
