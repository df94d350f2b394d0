"""A small seeded version of the accuracy study. The bounds allow for the few runs."""

from itertools import islice

import numpy as np

from tests.benchmarks.study_accuracy import PAPER, SENSOR, study, unseen_networks


def test_the_papers_settings():
    assert np.median(study(PAPER, 500, 15, method="ilpm-elis", bandwidth=24)["fit"]) >= 0.62


def test_the_default_on_the_papers_example():
    found = study(PAPER, 500, 30)
    assert np.median(found["fit"]) >= 0.85
    assert not found["unstable"].any()
    assert 0.88 <= found["covered"].mean() <= 0.995
    assert found["warned"].mean() <= 0.1


def test_sensor_noise_leaves_no_bias():
    found = study(SENSOR, 5000, 15)
    assert np.median(found["fit"]) >= 0.89
    assert np.abs(np.median(found["error"], axis=0)).max() <= 0.05
    assert found["covered"].mean() >= 0.88


def test_a_short_and_noisy_record_gives_no_wild_fit():
    fits = study(SENSOR, 500, 12)["fit"]
    assert np.median(fits) >= 0.7 and fits.min() > 0.3


def test_the_direct_method_finds_the_neighbours_orders_under_feedback():
    found = study(PAPER, 5000, 3, method="direct")
    assert np.median(found["fit"]) >= 0.96 and not found["warned"].any()


def test_error_bars_hold_on_random_networks():
    found = [study(system, 2000, 2, target) for system, target in islice(unseen_networks(), 8)]
    assert 0.88 <= np.concatenate([one["covered"].ravel() for one in found]).mean() <= 0.995
