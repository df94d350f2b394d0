"""`InputSelector`: choose predictor inputs by clicking nodes, and see at once whether they will do."""

from collections.abc import Iterable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as w
import traitlets as t

from ..errors import DynnetError
from ..network import (
    Finding,
    Network,
    Verdict,
    check_inputs,
    minimal_inputs,
    propose_excitations,
)
from ..network.choice import as_network, lacking_sensors, nearest, nearest_unconfounded
from ..network.known import is_computed
from ..network.names import Edge, Target, arrows, known_nodes
from ..plots.network.drawing import network_svg
from ..plots.network.layout import neighbourhood, place
from ..plots.network.scene import highlighted
from ..simulation import examples
from .canvas import Canvas
from .controls import Actions, Cards, button, column, message, reveal, row
from .panel import Panel

_CARDS = 4


class InputSelector(Panel):
    """Choose a module's predictor inputs. Whatever makes a choice fail lights up, with its remedy.

    Parameters
    ----------
    network : Network, optional
        By default the paper's example, with its target.
    target : str or (str, str), optional
        The module, as ``"from -> to"``. A click on an edge changes it.
    inputs : list of str, optional
        By default the measured nodes nearest to the output.

    Attributes
    ----------
    inputs : list of str
    network : Network
        A remedy may add an excitation or a sensor to it.
    target : (str, str) or None
    verdict : Verdict or None
        What `check_inputs` says. None without a target, or if an end of the target is unmeasured.

    All are traits, and all but `verdict` can be set.
    """

    network = t.Any()
    target = t.Any()
    inputs = t.Any()
    verdict = t.Any(read_only=True)

    def __init__(
        self,
        network: Network | None = None,
        target: Target | None = None,
        inputs: Iterable[str] | None = None,
    ) -> None:
        super().__init__()
        if network is None:
            network, target = examples.paper_network(), target or "w1 -> w3"
        self.network, self.target = network, target
        self.inputs = self._nearest() if inputs is None else inputs
        self._by_hand = inputs is not None
        self._positions: dict[str, complex] = {}
        self._drawn = self._positions
        self._lit = 0
        self.canvas = Canvas(self._clicked)
        self._summary = w.HTML()
        self._cards = Cards("dn-findings")
        self._excite = button("Add the proposed excitation", self._add_excitations)
        self._buttons = row(
            button("Suggested set", partial(setattr, self, "chosen", None), "The inputs that identify takes"),
            button("Smallest set", self._take_smallest, "The fewest inputs with Property 1"),
            self._excite,
        )
        side = column(self._summary, self.status, self._cards, classes=["dn-side"])
        self._fill(row(column(self._buttons, self.canvas, classes=["dn-main"]), side, classes=["dn-split"]))
        self._watch(self, ["network", "target"], lambda: self.show(self.network, self.target))
        self._watch(self, "inputs", self._chosen_by_hand)
        self._shown: tuple[Any, ...] = self.network, self.target, None
        self._check()

    @t.validate("network")
    def _valid_network(self, proposal: Any) -> Network:
        return as_network(proposal.value)

    @t.validate("target")
    def _valid_target(self, proposal: Any) -> Edge | None:
        return None if proposal.value is None else self.network.module(proposal.value)

    @t.validate("inputs")
    def _valid_inputs(self, proposal: Any) -> list[str]:
        return list(known_nodes(proposal.value, self.network.index.position, "inputs"))

    def show(
        self, network: Network, target: Edge | None, positions: dict[str, complex] | None = None
    ) -> None:
        """Turn to another network or target. Inputs chosen by hand stay for as long as the target does."""
        target = target if target in network.edges else None
        if (network, target, positions) == self._shown:
            return
        self._by_hand &= target == self._shown[1]
        if positions is not None or network.nodes != self._shown[0].nodes:
            self._positions = positions or {}
        self._shown = network, target, positions
        with self._quietly(), self.hold_trait_notifications():
            self.network, self.target = network, target
            kept = [node for node in self.inputs if node in network.nodes and self._has_signal(node)]
            self.inputs = kept if self._by_hand else self._nearest()
        self._check()

    @property
    def chosen(self) -> list[str] | None:
        """The inputs if they were chosen by hand, else None. Set it to None to leave them to `identify`."""
        return list(self.inputs) if self._by_hand else None

    @chosen.setter
    def chosen(self, inputs: list[str] | None) -> None:
        self._by_hand = inputs is not None
        with self._quietly():
            self.inputs = self._nearest() if inputs is None else inputs
        self._check()

    def _has_signal(self, node: str) -> bool:
        unmeasured = self.network.index.unmeasured
        return node not in unmeasured or is_computed(self.network, node, unmeasured)

    def _nearest(self) -> list[str]:
        """Return the nearest inputs, or if their excitations do not suffice, the nearest unconfounded."""
        unmeasured = self.network.index.unmeasured
        if self.target is None or lacking_sensors(self.network, self.target, unmeasured):
            return []
        choice, other = (
            nearest(self.network, self.target),
            nearest_unconfounded(self.network, self.target, unmeasured),
        )
        return list((other if other.direct and not choice.indirect else choice).inputs)

    def _chosen_by_hand(self) -> None:
        self._by_hand = True
        self._check()

    def _clicked(self, kind: str, *names: str) -> None:
        with self.status.guard():
            if kind == "edge":
                self.target = names
            elif not self._has_signal(names[0]):
                raise DynnetError(
                    f"{names[0]} is unmeasured, so it cannot be an input. Choose a measured node."
                )
            else:
                others = [node for node in self.inputs if node != names[0]]
                self.inputs = others if names[0] in self.inputs else [*others, names[0]]

    def _take_smallest(self) -> None:
        with self.status.guard():
            self.inputs = minimal_inputs(self.network, self.target)

    def _add_excitations(self) -> None:
        with self.status.guard():
            self.network = self.network.with_excitations(propose_excitations(self.network, self.target))
            self.chosen = None

    def _apply(self, number: int) -> None:
        with self.status.guard():
            self.network, self.inputs = self.verdict.findings[number].apply(self.network, self.inputs)

    def _light(self, number: int) -> None:
        self._lit = number
        self._draw()

    def _card(self, number: int, finding: Finding) -> tuple[str, Actions]:
        actions = {"Apply": partial(self._apply, number)} if finding.applicable else {}
        actions |= {"Show": partial(self._light, number)} if number != self._lit else {}
        return f"{escape(finding.message)} <b>{escape(finding.remedy)}</b>", actions

    def _check(self) -> None:
        verdict, self._lit = None, 0
        with self.status.guard():
            if self.target is None:
                self.status.say("info", "Click an edge to make it the target.")
            else:
                verdict = check_inputs(self.network, self.target, self.inputs)
        self._summary.value = _summary(verdict) if verdict else ""
        reveal(self._buttons, verdict)
        best = verdict and check_inputs(self.network, self.target)
        self._excite.disabled = not best or best.indirect or not best.property1
        self.set_trait("verdict", verdict)
        self._draw()

    def _finding(self) -> Finding | None:
        return self.verdict.findings[self._lit] if self.verdict and self.verdict.findings else None

    def _draw(self) -> None:
        findings = self.verdict.findings if self.verdict else ()
        self._cards.show([self._card(*entry) for entry in enumerate(findings[:_CARDS])])
        needed = [*(self.target or ()), *highlighted(self.network, self._finding())[0], *self.inputs]
        if not self._positions or not self._positions.keys() >= {*needed}:
            self._positions = place(self.network, neighbourhood(self.network, needed))
        moved, self._drawn = self._positions is not self._drawn, self._positions
        self.canvas.draw(self.network, self._positions, self.target, self.inputs, self._finding(), moved)

    def _static_html(self) -> str:
        drawing = network_svg(self.network, self.target, self.inputs, self._finding())
        return drawing + (self.verdict._repr_html_() if self.verdict else self.status.value)


def _summary(verdict: Verdict) -> str:
    def line(holds: bool, text: str) -> str:
        return message("good" if holds else "bad", text)

    methods = {"Indirect": verdict.indirect, "Direct": verdict.direct}
    exact = "No excitation suffices, so the automatic method takes the inputs as measured without noise."
    return (
        f'<div class="dn-verdict"><h4>{escape(arrows(verdict.target))} from '
        f"{escape(', '.join(verdict.inputs) or 'no inputs')}</h4>"
        f"<h5>Property 1 {'holds' if verdict.property1 else 'fails'}</h5>"
        + "".join(line(holds, clause) for clause, holds in verdict.clauses.items())
        + "<h5>Methods</h5>"
        + "".join(line(ok, f"{name}: {'' if ok else 'not '}consistent") for name, ok in methods.items())
        + (message("info", exact) if verdict.direct and not verdict.indirect else "")
        + "</div>"
    )
