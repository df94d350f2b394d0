"""Find the signals that enter one node: add those that the data call for, and drop those that become idle."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from .evidence import NEGLIGIBLE, Evidence
from .instruments import by_excitations
from .prediction import by_noise
from .record import Equation, Record

_SHORTLIST = 4
"""The candidates with the largest effects, among which the prediction decides."""


class Judgement(NamedTuple):
    """Whether an edge is `present` (None if the data cannot tell), and the test that says so.

    The basis "exact signals" is the test by the noise, where the user vouches for what it assumes.
    `rivals` are other signals that the excitations would accept in this one's place.
    """

    present: bool | None
    basis: Literal["excitations", "exact signals", "noise"]
    evidence: Evidence
    rivals: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Search:
    """The tests of one node's `equation`, and of the `candidates` for further inputs.

    An edge is present at the level `strict`, and absent if it does not show even at `level`. If `assuming`,
    the test by the noise can add an edge between signals that are not known to be `exact`.
    """

    record: Record
    equation: Equation
    candidates: tuple[str, ...]
    exact: frozenset[str]
    assuming: bool
    level: float
    strict: float

    def run(self) -> dict[str, Judgement]:
        """Judge each input and candidate that moves, beside the inputs that are given or found."""
        node, moving = self.equation.node, self.record.column
        if node not in moving:
            return {}
        given = [name for name in self.equation.inputs if name in moving]
        others = [name for name in self.candidates if name in moving and name not in (node, *given)]
        added: list[str] = []
        visited = set()
        while True:
            inputs, again = [*given, *added], frozenset(added) in visited
            visited.add(frozenset(added))
            inside = self._each(added, inputs)
            if (idle := [name for name in added if not self.accepts(inside[name])]) and not again:
                added.remove(min(idle, key=lambda name: inside[name].evidence.size))
                continue
            rest = [name for name in others if name not in added]
            outside = self._unassuming(inputs, rest)
            # Prediction is slow, so it waits until the excitations call for nothing more.
            if again or not any(map(self.accepts, outside.values())):
                outside = self._with_noise(inputs, outside)
            wanted = {name: judgement for name, judgement in outside.items() if self.accepts(judgement)}
            if again or not wanted:
                break
            added.append(self._likeliest(inputs, wanted))
        for name in added:
            inside[name] = inside[name]._replace(rivals=self._rivals(name, inputs, rest))
        return self._each(given, inputs) | inside | outside

    def accepts(self, judgement: Judgement) -> bool:
        """Whether `judgement` is enough to count a signal among the inputs."""
        return bool(judgement.present) and (self.assuming or judgement.basis != "noise")

    def judge(self, inputs: Sequence[str], candidates: Sequence[str]) -> dict[str, Judgement]:
        """Judge by the excitations if they can tell, and else by the noise."""
        return self._with_noise(inputs, self._unassuming(inputs, candidates))

    def _each(self, names: Sequence[str], inputs: Sequence[str]) -> dict[str, Judgement]:
        """Judge each of `names` beside the rest of the `inputs`."""
        return {name: self.judge([n for n in inputs if n != name], [name])[name] for name in names}

    def _rivals(self, name: str, inputs: Sequence[str], others: Sequence[str]) -> tuple[str, ...]:
        """Return those of the `others` that show in the place of the input `name`, and leave it no say."""
        rest = [other for other in inputs if other != name]
        return tuple(
            rival
            for rival, test in self._by_excitations(rest, others).items()
            if test.shows(self.level)
            and not self._by_excitations([*rest, rival], [name])[name].shows(self.strict)
        )

    def _unassuming(self, inputs: Sequence[str], candidates: Sequence[str]) -> dict[str, Judgement]:
        """Judge by the tests that assume nothing about the noise."""
        tests = self._by_excitations(inputs, candidates)
        found = {name: Judgement(self._present([test]), "excitations", test) for name, test in tests.items()}
        # Among excitations alone prediction is such a test, and it sees more in a few steps.
        sound = [
            n for n in candidates if not found[n].present and {n, *inputs} <= set(self.record.excitations)
        ]
        for name, both in self._by_noise(inputs, sound).items():
            if max(both).shows(self.level) and max(both).p < tests[name].p:
                found[name] = Judgement(self._present(both), "excitations", max(both))
        return found

    def _with_noise(self, inputs: Sequence[str], found: Mapping[str, Judgement]) -> dict[str, Judgement]:
        """Let prediction judge where the excitations cannot, and where it sees an edge too weak for them."""
        judged = dict(found)
        for name, both in self._by_noise(inputs, [n for n, j in found.items() if not j.present]).items():
            exact = self.exact.issuperset([name, *inputs])
            if name in self.equation.known_inputs and self._determines(inputs, name):
                exact, both = True, both[1:]
            first, second = found[name].evidence, max(both)
            if found[name].present is None:
                stands = first.shows(self.level) and not self._present(both)
            else:
                stands = not second.shows(self.level) or first.rules_out(self.level, second.size)
            if not stands:
                judged[name] = Judgement(self._present(both), "exact signals" if exact else "noise", second)
        return judged

    def _determines(self, inputs: Sequence[str], name: str) -> bool:
        """Whether `name` leaves no error in the node, as a logged controller's input does: both are exact."""
        record, columns = self.record, self._columns(inputs, [name])
        return by_noise(record.tables, record.column[self.equation.node], *columns, True)[0].left < NEGLIGIBLE

    def _present(self, tests: Sequence[Evidence]) -> bool | None:
        if all(test.shows(self.strict) for test in tests):
            return True
        return False if all(test.rules_out(self.level) for test in tests) else None

    def _likeliest(self, inputs: Sequence[str], wanted: dict[str, Judgement]) -> str:
        """Return the best predictor of the node, among the candidates that the excitations favour."""
        sizes = {name: j.evidence.size for name, j in wanted.items() if j.basis == "excitations"}
        names = sorted(sizes, key=sizes.__getitem__)[-_SHORTLIST:] or list(wanted)
        if len(names) == 1:
            return names[0]
        tests = self._by_noise(inputs, names)
        best = max(names, key=lambda name: sum(test.size for test in tests[name]))
        direct = [name for name in sizes if name in self.record.excitations]
        if best in self.equation.added:
            # The user's word on an excitation's gain stands while any node has a say beside it.
            beside = self._by_noise([*inputs, best], [name for name in names if name not in direct])
            return next((name for name, both in beside.items() if min(both).shows(self.level)), best)
        # A node may predict well by its noise alone. A test signal that still has a say beside it cannot.
        direct = [name for name in direct if best not in direct and name not in self.equation.added]
        beside = self._by_noise([*inputs, best], direct)
        return next((name for name, both in beside.items() if max(both).shows(self.level)), best)

    def _by_excitations(self, inputs: Sequence[str], candidates: Sequence[str]) -> dict[str, Evidence]:
        record, node, columns = self.record, self.equation.node, self._columns(inputs, candidates)
        tests = by_excitations(record.bands, record.remainder[node], record.column[node], *columns)
        return dict(zip(candidates, tests, strict=True))

    def _by_noise(self, inputs: Sequence[str], candidates: Sequence[str]) -> dict[str, tuple[Evidence, ...]]:
        """Test with and without the present samples. A module with no delay misleads one of the two."""
        if not candidates:
            return {}
        output, columns = self.record.remainder[self.equation.node], self._columns(inputs, candidates)
        tests = (by_noise(self.record.tables, output, *columns, present) for present in (False, True))
        return dict(zip(candidates, zip(*tests, strict=True), strict=True))

    def _columns(self, inputs: Sequence[str], candidates: Sequence[str]) -> tuple[list[int], list[int]]:
        column = self.record.column
        regressors = [name for name in (*self.equation.filtered, *inputs) if name in column]
        return [column[name] for name in regressors], [column[name] for name in candidates]
