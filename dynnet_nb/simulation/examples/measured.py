"""Four public measurements. `files` says where they come from, and `credit` who made them."""

from collections.abc import Iterable

import numpy as np

from ...data import Data, read_data
from ...errors import DynnetError, whole_number
from ...network import Network
from .downloads import SOURCES, fetch, files


def two_heaters_network() -> Network:
    """Return the two heaters' network: each power reaches both temperatures, and is itself a test signal."""
    heaters, sensors = ("udat_1", "udat_2"), ("ydat_1", "ydat_2")
    edges = [(heater, sensor) for heater in heaters for sensor in sensors]
    return Network(edges, excitations={heater: heater for heater in heaters}, held=heaters)


def two_heaters() -> Data:
    """Load two heaters side by side, each stepped between three levels: 7140 samples at 1 s.

    Measured by S. J. Kuntz and J. B. Rawlings, on a Temperature Control Lab. MIT licence.

    Returns
    -------
    Data
        The powers udat_1 and udat_2 in percent, and the temperatures ydat_1 and ydat_2 in kelvin, each as the
        deviation from its operating point.
    """
    data = read_data(files("two-heaters")[0], sample_time=1.0)
    units = {"udat_1": "%", "udat_2": "%", "ydat_1": "K", "ydat_2": "K"}
    return Data({name: data[name] for name in units}, data.sample_time, units=units)


def two_mass_network() -> Network:
    """Return the two-mass drive's network. Its target is ``"theta_mx -> theta_my"``, the shaft and load."""
    return Network(
        ["iq_adx -> theta_mx", "theta_mx -> theta_my", "theta_my -> theta_mx"],
        filtered_excitations={"iq_refx": "iq_adx"},
    )


def two_mass(file: str = "A") -> Data:
    """Load a motor that drives a load through a flexible shaft: 20 periods of 2500 samples at 2500 Hz.

    Measured by Thomas Beauduin and Wataru Ohnishi, Hori-Fujimoto Lab. MIT licence.

    Parameters
    ----------
    file : {"A", "B"}
        A excites every line from 11 to 250 Hz, and B 60 odd lines.

    Returns
    -------
    Data
        The current reference iq_refx, the current iq_adx, the motor's angle theta_mx and the load's angle
        theta_my, whose sign is opposite. They are as published, with offsets and a wrong last iq_refx.
    """
    if file not in ("A", "B"):
        raise DynnetError(f"file={file!r} is not allowed: give 'A' or 'B'.")
    data = read_data(fetch("two-mass", f"MultisineType{file}.mat"), sample_time=1 / 2500)
    return _only(data, two_mass_network())


def pendulum_network() -> Network:
    """Return the inverted pendulum's network. Its target is ``"theta -> alpha"``, which is unstable."""
    return Network(
        [
            "control_output -> plant_input",
            "plant_input -> theta",
            "theta -> alpha",
            "alpha -> theta",
            "theta -> control_output",
            "alpha -> control_output",
        ],
        excitations={"feedforward": "plant_input"},
        filtered_excitations={"target_theta": "control_output", "target_alpha": "control_output"},
        noise_free=["control_output", "plant_input"],
    )


def pendulum(experiments: int | Iterable[int] = (1, 2, 3), *, skip: int = 500) -> Data:
    """Load a rotary inverted pendulum under feedback: experiments of 10,000 samples at 500 Hz.

    Measured by Steven Dahdah, DECAR group. MIT licence. The useful band is 1 to 8 Hz.

    Parameters
    ----------
    experiments : int or list of int
        Which of the experiments 1, 2 and 3.
    skip : int
        Samples to leave out at the start, where the input saturates.

    Returns
    -------
    Data
        The signals of `pendulum_network`: theta is the arm's angle and alpha the pendulum's.
    """
    names = dict(enumerate(SOURCES["pendulum"].files, start=1))
    numbers = list(experiments) if isinstance(experiments, Iterable) else [experiments]
    if not numbers or any(number not in names for number in numbers):
        raise DynnetError(f"experiments={experiments!r} is not allowed: give 1, 2, 3 or a list of them.")
    data = read_data([fetch("pendulum", names[number]) for number in dict.fromkeys(numbers)])
    return _only(data, pendulum_network()).crop(whole_number("skip", skip, 0))


def mirror(part: str = "train") -> Data:
    """Load a fine steering mirror: experiments of 2 periods of 8192 samples at 6400 Hz.

    Measured by Merijn Floren and colleagues, KU Leuven. CC BY 4.0. Lines 1 to 3839 are excited.

    Parameters
    ----------
    part : {"train", "test"}
        Six experiments to estimate from, or three to test on.

    Returns
    -------
    Data
        The inputs u1, u2, u3 and the outputs y1, y2, y3, which are near 1e-6. The rig runs in open loop, so
        it suits `lpm`: ``lpm(data.stack(["u1", "u2", "u3"]), data.stack(["y1", "y2", "y3"]), ...)``.
    """
    if part not in ("train", "test"):
        raise DynnetError(f"part={part!r} is not allowed: give 'train' or 'test'.")
    # The files hold (samples, channels, experiments, periods).
    arrays = {kind: np.load(fetch("mirror", f"{kind}_100mV_{part}.npy")) for kind in "uy"}
    experiments = [
        {f"{kind}{k + 1}": arrays[kind][:, k, experiment].T.ravel() for kind in "uy" for k in range(3)}
        for experiment in range(arrays["u"].shape[2])
    ]
    return Data(experiments, sample_time=1 / 6400)


def _only(data: Data, network: Network) -> Data:
    names = network.signals
    return Data([dict(zip(names, table.T, strict=True)) for table in data.stack(names)], data.sample_time)
