"""`choose_signals`: the few columns that an estimator needs, and the role of each."""

from collections.abc import Iterable
from dataclasses import dataclass

from ..errors import DynnetError, use
from .choice import Choice, choose, nearest_unconfounded
from .diagnosis import direct_findings, indirect_findings, property1_findings, refusal
from .finding import Finding
from .graph import Network
from .known import known_part
from .names import Target
from .search import Linking, spread

# Each further excitation lowers the variance a little, and costs unknowns in every LPM window.
_SPARE_INSTRUMENTS = 2
_BYPASSING = 3


@dataclass(frozen=True)
class Signals:
    """The role of each signal in the estimate of the module ``source -> output``.

    Attributes
    ----------
    source, output : str
        The two ends of the target.
    inputs : tuple of str
        The predictor inputs.
    instruments : tuple of str
        Usable excitations that reach the inputs: first those that supply the disjoint paths, nearest
        first, then up to ``len(inputs) + 2`` in all. An input that is itself a test signal is one of them.
    subtracted : tuple of str
        Excitations added to the output with gain 1, to be subtracted from it.
    bypassing : tuple of str
        The nearest excitations that reach the output around the inputs: regressors, never instruments.
    independent_inputs : tuple of str
        A largest subset of the inputs that the instruments move independently. On the instruments, each
        other input is a combination of these that leaves out the source, if the indirect method works.
    confounders : tuple of Finding
        What biases the direct method.
    exact : bool
        Whether the noise may serve as excitation: each input is declared exact or is a test signal, and
        there are no `confounders`.
    held : tuple of str
        The inputs that the network declares constant between samples.
    known : Network or None
        The known modules that the estimate rests on. They lead from measured nodes and excitations to the
        output, whose known part is subtracted, and to each input that has no sensor.
    """

    source: str
    output: str
    inputs: tuple[str, ...]
    instruments: tuple[str, ...]
    subtracted: tuple[str, ...]
    bypassing: tuple[str, ...]
    independent_inputs: tuple[str, ...]
    confounders: tuple[Finding, ...]
    exact: bool = False
    held: tuple[str, ...] = ()
    known: Network | None = None

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of all the recorded signals that the estimate reads."""
        names = [self.output, *self.inputs, *self.instruments, *self.subtracted, *self.bypassing]
        if self.known:
            names = [name for name in [*names, *self.known.signals] if name not in self.known.unmeasured]
        return tuple(dict.fromkeys(names))


def choose_signals(
    network: Network, target: Target, inputs: Iterable[str] | None = None, *, indirect: bool = True
) -> Signals:
    """Pick the inputs and excitations for one module, or raise a `DynnetError` that says why none will do.

    Parameters
    ----------
    network : Network
    target : str or (str, str)
        The module, as ``"from -> to"``.
    inputs : list of str, optional
        The predictor inputs. By default a set for which the method is consistent.
    indirect : bool
        False for a direct method, which needs Property 1 but no excitation.

    Returns
    -------
    Signals
    """
    choice = choose(network, target, inputs)
    if inputs is None and not indirect:
        best = nearest_unconfounded(network, (choice.source, choice.output), network.index.unmeasured)
        choice = best if best.direct else choice
    if findings := list(indirect_findings(choice) if indirect else property1_findings(choice)):
        error = refusal(choice, findings, chosen=inputs is not None)
        if indirect and choice.direct:
            other = "\nOr, if the inputs are measured without noise, use " + use(method="direct") + "."
            raise DynnetError(error.message + other)
        raise error
    linking, confounders = choice.linking(choice.excited), tuple(direct_findings(choice))
    feeding = known_part(network, choice.computed)
    sensed = {*choice.inputs, *(feeding.nodes if feeding else ())} - choice.unmeasured
    return Signals(
        source=choice.source,
        output=choice.output,
        inputs=choice.inputs,
        instruments=_instruments(choice, linking),
        subtracted=tuple(choice.usable(choice.output)),
        bypassing=_bypassing(choice, indirect),
        independent_inputs=tuple(n for n in choice.inputs if n in linking.reached or n == choice.source),
        confounders=confounders,
        exact=network.index.exact.issuperset(sensed) and not confounders,
        held=tuple(node for node in choice.inputs if node in network.held),
        known=choice.known_part,
    )


def _instruments(choice: Choice, linking: Linking) -> tuple[str, ...]:
    index, limit = choice.network.index, len(choice.inputs) + _SPARE_INSTRUMENTS
    wanted = {choice.usable(node)[0] for node in linking.origins}
    needed: list[str] = []
    spare: list[str] = []
    for node, _ in spread(index.predecessors, choice.inputs):
        for name in choice.usable(node):
            (needed if name in wanted else spare).append(name)
        if len(needed) == len(wanted) and len(needed) + len(spare) >= limit:
            break
    at_output = [name for name in choice.usable(choice.output) if name not in wanted]
    if at_output and not any(node in choice.inputs for node, _ in spread(index.successors, [choice.output])):
        at_output = []
    return tuple(dict.fromkeys([*needed, *at_output, *spare]))[:limit]


def _bypassing(choice: Choice, indirect: bool) -> tuple[str, ...]:
    excitations = choice.network.index.excitations
    found = {
        name: node
        for node in choice.bypass
        for name in excitations.get(node, ())
        if name not in choice.usable(node)
    }
    # Left out, one that also reaches an input would act on the direct method as a confounder does.
    confounding = {} if indirect or len(found) <= _BYPASSING else choice.upstream(choice.inputs)
    return tuple(
        name for n, (name, node) in enumerate(found.items()) if n < _BYPASSING or node in confounding
    )
