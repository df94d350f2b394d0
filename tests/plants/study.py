"""The figures on the plants beyond their score: ``python -m tests.plants.study [--runs 100] [PART ...]``."""

import argparse

import numpy as np

import dynnet_nb as dn
from tests.plants.plants import PLANTS

PROCESSES = {"set_point_steps": "P1D", "heater_staircase": "P1D", "tank_level": "P1DI"}


def drawn(name, seed, **network):
    """Return a plant, one record of it, its network, and the generator that draws further records."""
    rng = np.random.default_rng(seed)
    plant = PLANTS[name](rng)
    return plant, dn.Data(plant.measure(rng), plant.dt), dn.Network(**plant.network, **network), rng


def process_intervals(name, seed):
    """Return whether the intervals of gain, time constant and dead time hold the truth, and any warning."""
    plant, data, network, _ = drawn(name, seed)
    result, module = (
        dn.identify(data, network, plant.target, orders=PROCESSES[name]),
        plant.modules[plant.target],
    )
    gain = "integrator gain" if module.den[-1] == 0 else "static gain"
    truth = {gain: module.num[0], "time constant 1": module.den[0], "dead time": module.delay}
    table = result.characteristics
    held = [row in table.index and table.low[row] <= value <= table.high[row] for row, value in truth.items()]
    return [*held, bool(result.warnings)]


def held_error(seed):
    """Return the largest relative error over the band of the converter's model in s."""
    plant, data, network, _ = drawn("converter", seed, held=["u"])
    module, s = plant.modules[plant.target], 2j * np.pi * plant.frequency
    truth = np.polyval(module.num, s) / np.polyval(module.den, s) * np.exp(-s * module.delay)
    model = dn.identify(data, network, plant.target, domain="s").model
    return np.abs(model.response(plant.frequency) / truth - 1).max()


def evidence(name, seed):
    """Return the share of determined lines that hold the truth, and whether two validations passed."""
    plant, data, network, rng = drawn(name, seed)
    result, fresh, output = dn.identify(data, network, plant.target), plant.measure(rng), plant.target[1]
    frf, shown = result.frf, result.frf.determined[:, 0, 0]
    truth = plant.modules[plant.target].response(2j * np.pi * frf.frequency[shown], plant.dt)
    response, half = frf.response[shown, 0, 0], 1.96 * np.sqrt(frf.variance[shown, 0, 0] / 2)
    held = np.abs(np.abs(response) - np.abs(truth)) < half
    records = [dn.Data(columns, plant.dt) for columns in (fresh, fresh | {output: fresh[output] / 2})]
    return [held.sum(), held.size, *(result.validate(record).passed for record in records)]


def processes(seeds):
    for name in PROCESSES:
        shares = np.mean([process_intervals(name, seed) for seed in seeds], axis=0)
        print(f"{name}: gain, time constant, dead time covered, and warned: {shares.round(2)}", flush=True)


def hold(seeds):
    errors = [held_error(seed) for seed in seeds[: len(seeds) // 20]]
    print(f"converter in s: largest error {max(errors):.2%}, median {np.median(errors):.2%}", flush=True)


def validation(seeds):
    rows = []
    for name in PLANTS:
        found = [evidence(name, seed) for seed in seeds[: len(seeds) // 50 + 1]]
        rows += found
        print(name, np.sum(found, axis=0), flush=True)
    held, lines, fresh, halved = np.transpose(rows)
    print(f"FRF: {held.sum() / lines.sum():.1%} of lines, {np.mean(held / lines):.1%} in the mean record")
    print(f"validate passes {fresh.mean():.0%} of {len(rows)} fresh records, and {halved.mean():.0%} halved")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (processes, hold, validation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default all")
    parser.add_argument("--runs", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for part in given.parts or parts:
        parts[part](range(given.seed, given.seed + given.runs))
