"""The signatures and members that a release promises, and the files that it writes.

To pin a release, run this file with that release on the import path, and name a folder for what it writes.
"""

import inspect
import json
import sys
from pathlib import Path
from pkgutil import resolve_name

import dynnet_nb as dn

TARGET = "w1 -> w3"
IMPORTED_BY_NOTEBOOKS = {
    "methods": ["METHODS"],
    "plots.study": ["plot_study", "plot_sweep", "responses"],
    "plots.teaching": ["Line", "plot_intervals", "plot_lines", "plot_responses"],
    "plots.theme": ["COLORS", "style"],
    "report.job": ["Job.from_notebook", "Job.identify_options", "Job.load"],
    "report.sections": ["Passage", "order_table", "paragraph", "record", "repetition", "show", "title"],
    "simulation.study": ["orders_of"],
}


def paths():
    """Return the import path of everything that is promised."""
    modules = {"": dn.__all__, ".plots": dn.plots.__all__, ".simulation.examples": dn.examples.__all__}
    modules |= {f".{module}": names for module, names in IMPORTED_BY_NOTEBOOKS.items()}
    return [f"dynnet_nb{module}:{name}" for module, names in modules.items() for name in names]


def specimens():
    """Return one object of each kind that a user gets to hold, made by released calls."""
    system = dn.examples.paper()
    data, network = system.simulate(1000, seed=0), system.network
    result = dn.identify(data, network, TARGET)
    stages = dn.indirect_lpm(data, network, TARGET, bandwidth=80)
    verdict = dn.check_inputs(network, TARGET, ["w1", "w4"])
    sines = dn.multisine(["u"], 200, periods=3, lines="odd", seed=0)["u"]
    return {
        "check": result.checks[0],
        "comparison": dn.compare(data, network, TARGET, ["ilpm-iv", "ilpm-elis"], orders=(2, 2, 1)),
        "data": data,
        "distortion": dn.lpm(sines, sines + 0.1 * data["r1"][:600], period=200).distortion,
        "drawing": network.plot(TARGET),
        "finding": verdict.findings[0],
        "fit": dn.elis(stages.frf, (2, 2, 1)),
        "frf": result.frf,
        "interval": result.parameter_interval(),
        "local fit": stages.local_fit(0.1),
        "mode": system.module(TARGET).modes[0],
        "model": result.model,
        "network": network,
        "order score": result.order_table[0],
        "orders": result.orders,
        "result": result,
        "stages": stages,
        "system": system,
        "validation": result.validate(system.simulate(1000, seed=1)),
        "verdict": verdict,
        "whole network": dn.identify_all(data, network, [TARGET], orders={TARGET: (2, 2, 1)}, n_jobs=1),
    }


def signature(thing):
    """Return the parameters as in a `def`, without annotations. None if `thing` takes no call of ours."""
    if not callable(thing) or not getattr(thing, "__module__", "").startswith("dynnet_nb"):
        return None
    if thing is dn.DynnetError:
        return None
    found = inspect.signature(thing)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in found.parameters.values()]
    return str(found.replace(parameters=bare, return_annotation=found.empty))


def member(thing, name):
    """Return the signature of a method, and None for any other member, without computing a property."""
    is_property = hasattr(inspect.getattr_static(thing, name), "__get__") and not inspect.isroutine(
        getattr(type(thing), name, None)
    )
    return None if is_property else signature(getattr(thing, name))


def write(folder):
    things = specimens()
    surface = {"names": {path: signature(resolve_name(path)) for path in paths()}}
    for kind, thing in things.items():
        names = [name for name in dir(thing) if not name.startswith("_") and not hasattr((), name)]
        surface[kind] = {name: member(thing, name) for name in names}
    (folder / "surface.json").write_text(json.dumps(surface, indent=1) + "\n")

    system = things["system"]
    data = system.simulate(300, seed=0)
    options = {"orders": (2, 2, 1), "bandwidth": 30, "band": (0.05, 0.25)}
    dn.identify(data, system.network, TARGET, method="ilpm-elis", domain="s", **options).save(
        folder / "s.json"
    )
    dn.identify(system.simulate(600, seed=0), system.network, TARGET, band=(0.2, 0.45)).save(
        folder / "z.json"
    )
    dn.examples.pendulum_network().replace(
        unmeasured=["control_output"], correlated_noise=[("theta", "alpha")]
    ).save(folder / "network.toml")


if __name__ == "__main__":
    write(Path(sys.argv[1]))
