"""Test whether the equation error is still correlated with the excitations."""

import numpy as np

from ...arrays import Array
from ...methods import Problem
from ...methods.refinement import moments_of
from ...models.solver import scaled_lstsq
from ..result import Check, Result

FALSE_ALARMS = 0.002
"""The chance that each test fails on a sound model."""

NEGLIGIBLE = 0.01
"""A misfit below this share of the response does not matter, however clearly precise data show it."""

LAGS = 12
"""Taps of each excitation that test the network."""


def chance(statistic: float, freedom: float) -> float:
    """Return the probability that a chi-square with `freedom` degrees of freedom exceeds `statistic`."""
    from scipy.special import chdtrc

    return float(chdtrc(freedom, statistic)) if freedom > 0 else 1.0


def excess(statistic: float, freedom: float, explained: Array) -> float:
    """Return the part of a misfit that noise does not account for, relative to the `explained` moments."""
    return float(np.sqrt(max(statistic - freedom, 0) / (explained @ explained + 1e-300)))


def residual_checks(result: Result, problem: Problem) -> list[Check]:
    """Test the orders and, with spare excitations, the network. A direct method has none to test with."""
    if problem.stages is None:
        return []
    moments = moments_of(problem)
    # The best model of these orders is tested, so the verdict does not depend on the method's efficiency.
    best = moments.fit(result.orders, problem.domain, problem.stable or False, result.parameters, trials=0)
    structure = moments.structure(result.orders, problem.domain)
    response, gradient = structure.response(best.parameters), structure.gradient(best.parameters)

    def test(instruments: Array) -> tuple[bool, float]:
        misfit = moments.robust_misfit(instruments, response)
        error, slope = misfit.residual(response), misfit.weigh(gradient)
        if len(error) <= result.orders.size:
            return True, 0.0
        if instruments is not moments.broad or not problem.stable:
            error = error - slope @ scaled_lstsq(slope, error)
        statistic, freedom = float(error @ error), len(error) - result.orders.size
        share = excess(statistic, freedom, misfit.target)
        return chance(statistic, freedom) > FALSE_ALARMS or share < NEGLIGIBLE, share

    passed, share = test(moments.broad)
    remedy = "Raise the orders or change the delay" if result.order_table else "Try orders='auto'"
    remedy += ", drop stable=True" * bool(problem.stable)
    checks = [
        Check(
            "residual",
            passed,
            f"The residual shows no misfit beyond the noise, or none above {NEGLIGIBLE:.0%} of the response."
            if passed
            else f"The residual is correlated with the excitations: {result.orders} misses about "
            f"{share:.1%} of the response, which the error bars do not include. The orders are too low, or "
            f"the network is wrong. {remedy}, or narrow the band; if that does not help, look for an edge "
            "that the network lacks.",
        )
    ]
    regression = moments.flexible.regression
    excitations = regression.equation.excitations
    if passed and len(excitations):
        lagged = regression.blocks[0].functions[:LAGS]
        passed = all(
            test(moments.instruments(lagged * source, cautious=True).values)[0] for source in excitations
        )
        checks.append(
            Check(
                "network",
                passed,
                "The spare excitations agree with the network."
                if passed
                else "The residual is correlated with the excitations, and no model from "
                f"{', '.join(result.inputs)} removes that: an excitation reaches {result.target[1]} by a "
                "path that the network lacks, or the system is not linear. Check the edges into that node "
                "and where each excitation enters.",
            )
        )
    return checks
