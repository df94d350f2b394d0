"""Files for the tests of the command and the report."""

import dynnet_nb as dn

TARGET = "w1 -> w3"
HOSTILE = {
    "w1": "<img src=x onerror=alert(1)>",
    "w2": '</script><script>alert("2")</script>',
    "w3": "θ $x$ {y} \\n %{z} &amp;",
    "r1": "'''; raise SystemExit #",
}


def write_case(folder, n=2000, names=None):
    """Save the paper's example in `folder` under other `names`, and return the arguments that name it."""
    system, names = dn.examples.paper(), names or {}
    data = system.simulate(n, seed=3)

    def named(name):
        return names.get(name, name)

    network = dn.Network(
        [tuple(map(named, edge)) for edge in system.network.edges],
        {named(signal): named(node) for signal, node in system.network.excitations.items()},
    )
    network.save(folder / "net.toml")
    dn.Data({named(name): data[name] for name in data.names}, 0.01).save(folder / "run.csv")
    target = f"{named('w1')} -> {named('w3')}"
    return [str(folder / "run.csv"), "--network", str(folder / "net.toml"), "--target", target]
