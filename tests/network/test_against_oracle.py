"""Every answer from the graph, on seeded random networks, against linear algebra and brute force."""

from collections import Counter
from itertools import pairwise, product

import numpy as np
import pytest

import dynnet_nb as dn
from dynnet_nb.network import choose_signals
from dynnet_nb.network.choice import choose
from tests.network.oracle import Oracle, random_network, subsets


@pytest.fixture(scope="module", params=[False, True], ids=["plain", "known modules"])
def cases(request):
    """Brute force is slower with known modules, so only the study takes as many of those."""
    drawn = (random_network(seed, request.param) for seed in range(500 if request.param else 2000))
    return [(network, target, inputs, Oracle(network, target)) for network, target, inputs in drawn]


def answer(function, *arguments, **options):
    try:
        return function(*arguments, **options)
    except dn.DynnetError:
        return None


def test_verdicts(cases):
    seen = Counter()
    for network, target, inputs, oracle in cases:
        verdict = dn.check_inputs(network, target, inputs)
        found = verdict.property1, verdict.indirect, verdict.direct
        assert found == (oracle.property1(inputs), oracle.indirect(inputs), oracle.direct(inputs)), network
        assert bool(verdict.findings) != all(found)
        seen[found] += 1
    assert len(seen) == 5 and min(seen.values()) >= len(cases) / 40


def test_minimal_inputs_has_the_size_that_brute_force_finds(cases):
    for network, target, _, oracle in cases:
        smallest = next(filter(oracle.property1, oracle.input_sets()), None)
        found = answer(dn.minimal_inputs, network, target)
        assert (found is None) == (smallest is None)
        if found:
            assert len(found) == len(smallest) and oracle.property1(found)
            assert set(found) <= set(oracle.available)


def test_suggest_inputs_works_whenever_any_set_does(cases):
    for network, target, _, oracle in cases:
        found = answer(dn.suggest_inputs, network, target)
        assert (found is not None) == oracle.identifiable()
        if found:
            assert oracle.indirect(found) and set(found) <= set(oracle.available)
            unknown = {a for a, b in network.edges if b == target[1] and (a, b) not in network.known}
            assert set(found) >= unknown.intersection(oracle.available)


def test_default_inputs_of_the_direct_method_work_whenever_any_set_does(cases):
    for network, target, _, oracle in cases:
        signals = answer(choose_signals, network, target, indirect=False)
        works = signals is not None and oracle.direct(signals.inputs)
        assert works == any(map(oracle.direct, oracle.input_sets()))
        assert signals is None or works == (not signals.confounders)


def test_the_chosen_signals_alone_recover_the_target(cases):
    deficient = 0
    for network, target, inputs, oracle in cases:
        signals = answer(choose_signals, network, target, inputs)
        assert (signals is not None) == oracle.indirect(inputs)
        if signals is None:
            continue
        inputs = oracle.fitted(inputs)
        assert list(signals.inputs) == inputs
        usable, columns = oracle.usable(inputs), oracle.columns(signals.instruments)
        assert set(signals.instruments) <= set(usable) and len(signals.instruments) <= len(inputs) + 2
        assert set(signals.bypassing).isdisjoint(usable)
        assert len(signals.bypassing) == min(3, len(oracle.names) - len(usable))
        assert set(signals.subtracted) == {r for r, w in network.excitations.items() if w == target[1]}
        everything = oracle.T[oracle.rows(inputs)] @ oracle.columns(usable)
        chosen = oracle.T[oracle.rows(signals.independent_inputs)] @ columns
        ranks = [np.linalg.matrix_rank(matrix, tol=1e-9) for matrix in (everything, chosen)]
        assert ranks == [len(signals.independent_inputs)] * 2
        assert np.abs(chosen).max(axis=0).min() > 1e-9
        assert oracle.recovers(signals.independent_inputs, columns)
        for name in signals.subtracted:
            assert (name in signals.instruments) == (np.abs(everything[:, usable.index(name)]).max() > 1e-9)
        deficient += len(signals.independent_inputs) < len(inputs)
    assert deficient >= len(cases) / 40


def test_each_finding_shows_real_edges_and_its_remedy_works(cases):
    kinds = Counter()
    for network, target, inputs, _ in cases:
        findings = dn.check_inputs(network, target, inputs).findings
        mended = network, inputs
        for finding in findings:
            kinds[finding.kind] += 1
            assert set(finding.edges) <= set(network.edges) and set(finding.path) <= set(network.nodes)
            if finding.kind in ("parallel-path", "loop"):
                assert finding.edges == tuple(pairwise(finding.path)) and len(finding.path) > 2
                assert (finding.path[0], finding.path[-1]) == (target[finding.kind == "loop"], target[1])
                assert set(finding.path[1:-1]).isdisjoint(inputs)
            if finding.kind not in ("confounder", "variation"):
                mended = finding.apply(*mended)
            if not finding.applicable:
                everywhere = Oracle(network.replace(unmeasured=[]), target)
                assert finding.kind == "confounder" and not any(
                    map(everywhere.direct, everywhere.input_sets())
                )
            elif finding.kind != "excitation":
                changed, chosen = finding.apply(network, inputs)
                assert finding.kind not in [f.kind for f in dn.check_inputs(changed, target, chosen).findings]
                assert finding.kind != "confounder" or Oracle(changed, target).direct(chosen)
        assert Oracle(mended[0], target).indirect(mended[1])
        assert dn.check_inputs(mended[0], target, mended[1]).indirect
    assert len(kinds) == 7 and min(kinds.values()) >= len(cases) / 100


def test_proposed_excitations_work_and_are_as_few_as_brute_force_finds(cases):
    rng, sizes = np.random.default_rng(0), Counter()
    for network, target, _, _ in cases[: len(cases) // 2]:
        inputs = dn.check_inputs(network, target).inputs
        candidates = [node for node in network.nodes if rng.random() < 0.6]
        working = (
            c for c in subsets(candidates) if Oracle(network.with_excitations(c), target).indirect(inputs)
        )
        smallest, found = next(working, None), answer(dn.propose_excitations, network, target, candidates)
        assert (found is None) == (smallest is None)
        if found is not None:
            assert set(found) <= set(candidates) and len(found) == len(smallest)
            assert Oracle(network.with_excitations(found), target).indirect(inputs)
            sizes[len(found)] += 1
    assert sizes[1] >= len(cases) / 40 and sizes[2] >= len(cases) / 200


def test_proposed_sensors_work_and_are_as_few_as_brute_force_finds(cases):
    rng, sizes = np.random.default_rng(0), Counter()
    for full, target, _, _ in cases[: len(cases) // 4]:
        network = full.replace(unmeasured=[node for node in full.nodes if rng.random() < 0.6])
        candidates = [node for node in network.unmeasured if rng.random() < 0.85]
        working = (c for c in subsets(candidates) if Oracle(network.with_sensors(c), target).identifiable())
        smallest, found = next(working, None), answer(dn.propose_sensors, network, target, candidates)
        assert (found is None) == (smallest is None)
        if found is not None:
            assert set(found) <= set(candidates) and len(found) == len(smallest)
            assert Oracle(network.with_sensors(found), target).identifiable()
            sizes[len(found)] += 1
    assert min(sizes[1], sizes[2], sizes[3]) >= len(cases) / 200


def test_identifiable_modules(cases):
    for network, *_ in cases[: len(cases) // 20]:
        expected = [edge for edge in network.edges if Oracle(network, edge).identifiable()]
        assert dn.identifiable_modules(network) == expected


def test_the_immersed_network_has_the_pattern_of_the_eliminated_matrices(cases):
    for network, target, inputs, oracle in cases:
        immersed, used = dn.immerse(network, target, inputs), choose(network, target, inputs).known_part
        kept = sorted({*oracle.fitted(inputs), target[1], *(used.nodes if used else ())})
        G, B, H = (matrix[oracle.rows(kept)] for matrix in oracle.eliminated(kept))
        G = G[:, oracle.rows(kept)]
        B, spectrum = B / (1 - G.diagonal()[:, None]), np.abs(H @ H.conj().T) > 1e-10
        assert set(immersed.nodes) - set(immersed.unmeasured) == set(kept) - set(network.unmeasured)
        for start, end in set(network.known).intersection(product(kept, kept)):
            row, column = kept.index(end), kept.index(start)
            change = G[row, column] / (1 - G[row, row]) - oracle.G[oracle.at[end], oracle.at[start]]
            assert ((start, end) in immersed.known) == (abs(change) < 1e-10)
        for row, end in enumerate(kept):
            assert (end not in immersed.noise_free) == spectrum[row, row]
            for column, start in enumerate(kept):
                if start != end:
                    assert ((start, end) in immersed.edges) == (abs(G[row, column]) > 1e-10)
                    together = any({start, end} <= set(group) for group in immersed.correlated_noise)
                    assert together == spectrum[row, column]
            for name, gain in zip(oracle.names, B[row], strict=True):
                node = immersed.filtered_excitations.get(name)
                filtered = node == end or (node not in kept and (node, end) in immersed.edges)
                assert (immersed.excitations.get(name) == end) == (abs(gain - 1) < 1e-10)
                assert filtered == (min(abs(gain), abs(gain - 1)) > 1e-10)
