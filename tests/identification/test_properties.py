"""What must not change a model, and that no record can make `identify` fail in any other way than its own."""

from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import dynnet_nb as dn
from tests.plants.plants import PLANTS

powers = st.integers(-8, 8).map(lambda power: 10.0**power)


@settings(max_examples=5)
@given(
    st.sampled_from(["heater_step", "motor_steps", "set_point_step"]),
    st.integers(100, 199),
    st.tuples(powers, powers, powers),
    st.floats(-1e3, 1e3),
    st.floats(0, 0.5),
)
def test_units_offsets_and_a_longer_rest_do_not_change_the_model(name, seed, factors, offset, rest):
    rng = np.random.default_rng(seed)
    plant = PLANTS[name](rng)
    # The plant is made to wait before its test, and the shorter record leaves that wait out.
    wait = int(rest * plant.n)
    tests = {key: (node, np.pad(x, (wait, 0)), first) for key, (node, x, first) in plant.tests.items()}
    longer = type(plant)(
        **{key: getattr(plant, key) for key in plant.__dataclass_fields__} | {"tests": tests}
    )
    columns, network, (time, u, y) = longer.measure(rng), dn.Network(**plant.network), factors
    plain = dn.identify(dn.Data({k: x[wait:] for k, x in columns.items()}, plant.dt), network, plant.target)
    scaled = {k: (x + offset) * (u if k == "u" else y) for k, x in columns.items()}
    other = dn.identify(dn.Data(scaled, plant.dt * time), network, plant.target)

    first, second = (
        plain.magnitude_interval(plant.frequency),
        other.magnitude_interval(plant.frequency / time),
    )
    change = np.abs(second.estimate + 20 * np.log10(u / y) - first.estimate)
    assert np.mean(change < (first.high - first.low + second.high - second.low) / 2) > 0.9


def signal(kind, n, rng):
    t = np.arange(n)
    return {
        "noise": rng.normal(size=n),
        "step": 1.0 * (t >= rng.integers(n)),
        "pulse": 1.0 * (t == rng.integers(n)),
        "ramp": 1.0 * t,
        "walk": np.cumsum(rng.normal(size=n)),
        "sweep": np.sin(t**2 / n),
        "alternating": (-1.0) ** t,
        "decay": np.exp(-5 * t / n),
    }[kind]


kinds = st.sampled_from(["noise", "step", "pulse", "ramp", "walk", "sweep", "alternating", "decay"])
NETWORKS = [
    dn.Network(["u -> y"]),
    dn.Network(["u -> y", "r -> y"]),
    dn.Network(["u -> y", "y -> u"]),
    dn.Network(["u -> y", "y -> u"], excitations={"r": "u"}),
]


@settings(max_examples=12)
@given(
    st.tuples(kinds, kinds, kinds),
    st.lists(st.sampled_from([3, 16, 40, 120]), min_size=1, max_size=2),
    st.sampled_from([0.0, 0.9, 1.0, 1.02]),
    st.sampled_from([0.0, 0.01, 1.0]),
    st.sampled_from(NETWORKS),
    st.sampled_from(
        [{}, {}, {"orders": (2, 2, 1)}, {"orders": "P1D"}, {"at_rest": True}, {"method": "ilpm-elis"}]
    ),
)
def test_any_record_gives_a_finite_result_or_a_refusal(shapes, lengths, pole, noise, network, options):
    rng, experiments = np.random.default_rng(0), []
    for n in lengths:
        r, v, w = (signal(kind, n, rng) for kind in shapes)
        experiments.append({"r": r, "u": r + noise * v, "y": lfilter([0, 1], [1, -pole], r + v) + noise * w})
    with suppress(dn.DynnetError):
        result = dn.identify(dn.Data(experiments), network, "u -> y", **options)
        assert np.isfinite(result.parameters).all() and "u -> y" in repr(result)
