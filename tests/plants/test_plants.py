"""One run of each plant with no option, and a small version of the study."""

from functools import cache

import numpy as np
import pytest

import dynnet_nb as dn
from tests.plants import study
from tests.plants.plants import PLANTS, open_loop
from tests.plants.score import summary, trial
from tests.plants.simulator import Module


@cache
def run_of(name):
    return trial(PLANTS[name], seed=100)


@pytest.mark.parametrize("name", PLANTS)
def test_the_default_is_right_and_silent(name):
    assert run_of(name).right and not run_of(name).warned


def test_over_all_plants_the_error_is_near_the_limit_and_the_intervals_hold():
    # Pooled, since a right 95% interval misses most of the band in one run out of twenty.
    found = summary([run_of(name) for name in PLANTS])
    assert found["error/limit"] <= 1.4 and found["width/limit"] <= 3
    assert 0.88 <= found["coverage"] <= 0.99


@pytest.mark.parametrize("name", study.PROCESSES)
def test_a_process_models_intervals_hold_the_truth(name):
    *held, warned = np.sum([study.process_intervals(name, seed) for seed in (101, 102)], axis=0)
    assert sum(held) >= 4 and not warned


def test_a_held_input_gives_the_physical_plant():
    assert study.held_error(seed=100) < 0.02


@pytest.mark.parametrize("name", ["set_point_steps", "motor_steps", "speed_dither"])
def test_the_frf_holds_the_truth_and_validation_tells_a_halved_output(name):
    held, lines, fresh, halved = study.evidence(name, seed=100)
    assert held > 0.8 * lines > 0
    assert fresh and not halved


@pytest.mark.parametrize(("name", "orders"), [("set_point_steps", "P0D"), ("tank_level", "P0D")])
def test_a_process_model_that_cannot_follow_names_one_that_can(name, orders):
    plant, data, network, _ = study.drawn(name, seed=100)
    (check,) = [
        c for c in dn.identify(data, network, plant.target, orders=orders).checks if c.name == "process"
    ]
    assert not check.passed and check.remedy["orders"].startswith("P")
    assert dn.identify(data, network, plant.target, **check.remedy).warnings == []


def error_and_warnings(plant, network, **options):
    data = dn.Data(plant.measure(np.random.default_rng(0)), plant.dt)
    result = dn.identify(data, network, plant.target, **options)
    return plant.error(result.model.response(plant.frequency)), result.warnings


@pytest.mark.parametrize(("name", "domain"), [("set_point_steps", "s"), ("tank_level", "z")])
def test_a_loop_whose_set_point_was_not_recorded(name, domain):
    plant = PLANTS[name](np.random.default_rng(100))
    error, warnings = error_and_warnings(plant, dn.Network(["u -> y", "y -> u"]), domain=domain)
    assert error < 4 * plant.limit() and warnings == []


def test_a_multisine_that_starts_with_a_jump_from_rest():
    angles = 2 * np.pi * np.outer(np.arange(800) / 400, np.arange(1, 10))
    lead = Module((60, 1), tuple(np.polymul([30, 1], [6, 1])))
    plant = open_loop(
        1.0, lead, np.cos(angles + np.arange(9) ** 2).sum(axis=1), (1e-3, 1e-2), sensor={"y": 0.01}
    )
    error, warnings = error_and_warnings(plant, dn.Network(["u -> y"]))
    assert error < 0.01 and warnings == []


def test_the_start_is_decided_from_the_data_or_by_the_user():
    plant, data, network, _ = study.drawn("motor_steps", seed=100)
    moving = data.crop(int((data["u"] > 0).argmax()) + 4)
    for record, note in ((data, "a start at rest"), (moving, "not at rest")):
        result = dn.identify(record, network, plant.target)
        assert note in result.notes[-1] and plant.error(result.model.response(plant.frequency)) < 0.05
    wrong = dn.identify(moving, network, plant.target, orders=(2, 1, 1), at_rest=True)
    assert any(check.remedy.get("at_rest", True) is None for check in wrong.checks)
