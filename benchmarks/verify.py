"""Measure what `verify` decides, and how fast.

    python -m benchmarks.verify circuits FOLDER...   # files, at workspace 0 and 64
    python -m benchmarks.verify differential         # the cases of the differential test
    python -m benchmarks.verify mutants FOLDER...    # results and sources spoiled in one place
    python -m benchmarks.verify passes               # a fault planted in each pass

A folder holds OpenQASM files, or Hamiltonians as JSON, of which one Trotter step is taken. Times
are processor time, and leave out the compilation.
"""

from __future__ import annotations

import argparse
import copy
import json
import random
import resource
import sys
import time
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.quantum_info import SparsePauliOp

from qiskit_pqf import PQFError, load, verify
from qiskit_pqf._tables import text_table
from qiskit_pqf.compiler.driver import _pipeline, _strategies, _toffolis
from qiskit_pqf.compiler.ir._builder import S
from qiskit_pqf.compiler.ir._program import Block, Op
from qiskit_pqf.compiler.passes._context import Context
from tests.differential.cases import draw
from tests.verification import cases
from tests.verification.cases import compiled, holding
from tests.verification.mutants import KINDS, mutant, simulated_gap

WORKSPACES = (0, 64)
_TRIES = 8
"""An exact circuit has no fallback to spoil, so some seeds give no mutant."""

NATIVE = {"basis_gates": ["h", "s", "sdg", "t", "tdg", "x", "z", "cx", "ccx"]}
STATUSES = ("harmless", "equivalent", "different", "inconclusive")


def circuits_in(folders: Sequence[Path]) -> Iterator[tuple[str, QuantumCircuit]]:
    """Yield each file that can be read."""
    for path in (path for folder in folders for path in sorted(folder.glob("*.*"))):
        if path.suffix in (".json", ".txt"):
            terms = json.loads(path.read_text())
            terms = terms.get("jordan_wigner_hamiltonian", terms)
            operator = SparsePauliOp(list(terms), list(terms.values()))
            yield path.stem, holding(library.PauliEvolutionGate(operator, 0.1))
        elif path.suffix == ".qasm":
            try:
                yield path.stem, load(path)
            except PQFError as error:
                print(f"Skipped: {error}", file=sys.stderr)


def circuits(folders: Sequence[Path], _: range) -> None:
    """Print each verdict, its time and its bound over the report's."""
    for name, source in circuits_in(folders):
        for workspace in WORKSPACES:
            out = compiled(source, workspace=workspace)
            start = time.process_time()
            verdict = verify(source, out)
            spent, error = time.process_time() - start, out.metadata["pqf"]["error"]
            bound = (
                f"{verdict.error / error:.4f} of the report" if error else f"{verdict.error:.1g}"
            )
            print(
                f"{name:26} {workspace:2} {out.num_qubits:3} qubits {spent:5.1f} s  "
                f"{verdict.status}, {bound if verdict else verdict.reason}",
                flush=True,
            )
    print(f"Peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")


def differential(_: Sequence[Path], seeds: range) -> None:
    """Print the number of each verdict."""
    tally: Counter[str] = Counter()
    for seed in seeds:
        case = draw(seed)
        methods = copy.deepcopy(case.arguments.get("hls_config"))
        try:
            out = compiled(case.circuit, case.arguments, **case.config)
        except Exception:
            tally["not compiled"] += 1
            continue
        verdict = verify(case.circuit, out, hls_config=methods)
        tally[verdict.status] += 1
        if not verdict:
            print(f"seed {seed}: {verdict}", flush=True)
    print(dict(tally))


def mutants(folders: Sequence[Path], seeds: range) -> None:
    """Print the verdicts by the kind of change, and each mutant that is not found different."""
    sources = list(circuits_in(folders))
    results: dict[tuple[str, int], QuantumCircuit] = {}
    tally: Counter[tuple[str, str]] = Counter()
    for seed in seeds:
        rng, kind, pair = random.Random(seed), KINDS[seed % len(KINDS)], None
        for _ in range(_TRIES):
            (name, source), workspace = rng.choice(sources), rng.choice(WORKSPACES)
            if (name, workspace) not in results:
                results[name, workspace] = compiled(source, workspace=workspace)
            if pair := mutant(source, results[name, workspace], kind, rng):
                break
        if pair is None:
            continue
        start = time.process_time()
        verdict = verify(*pair)
        status = "harmless" if verdict and _is_harmless(*pair) else verdict.status
        tally[kind, status] += 1
        if status not in ("different", "harmless"):
            spent = time.process_time() - start
            print(f"seed {seed}, {name}, {workspace}, {kind}, {spent:.0f} s: {verdict}", flush=True)
    rows = [[kind, *(str(tally[kind, status]) for status in STATUSES)] for kind in KINDS]
    print(text_table(rows, ["change", *STATUSES]))


def _is_harmless(source: QuantumCircuit, out: QuantumCircuit) -> bool:
    """Say whether a simulation confirms that a change did no harm, as when gates commute."""
    is_simple = not source.num_clbits or "measure" not in source.count_ops()
    return is_simple and simulated_gap(source, out) <= 2 * out.metadata["pqf"]["error"] + 1e-10


def _for_passes() -> list[tuple[QuantumCircuit, dict]]:
    """Return circuits and settings among which each pass has work to do."""
    controls = QuantumCircuit(7)
    controls.ry(0.3, 0)
    controls.mcx(list(range(6)), 6)
    near, sinking = cases.layers(6, 2), cases.layers(8, 2)
    near.rz(np.pi / 2 + 1e-11, 0)
    near.h(0)
    sinking.cp(0.3, range(7), range(1, 8))
    spelled = transpile(holding(library.CCXGate()), basis_gates=["h", "t", "tdg", "cx"])
    oracle = holding(library.PhaseOracleGate("(a & b | ~c) & (d ^ e | f)"))
    with_workspace = [
        *(controls, near, sinking, spelled, oracle, cases.distinct(8), cases.table(4, 6)),
        *(holding(library.HalfAdderGate(3)), holding(library.QFTGate(8)), cases.layers(20, 3)),
        cases.evolution(10**5, 3),
    ]
    plain = [(controls, {}), (cases.distinct(4), {}), (spelled, {"arguments": NATIVE})]
    return plain + [(circuit, {"workspace": 16}) for circuit in with_workspace]


def passes(*_: object) -> None:
    """Let each pass in turn add an S gate to what it returns, and print the verdict."""
    strategies = [
        *vars(_strategies).values(),
        *vars(_toffolis).values(),
        *_strategies.WITH_WORKSPACE,
    ]
    every = {p: None for s in strategies if isinstance(s, _strategies.Strategy) for p in s.passes}
    once, trials = Context.once, _for_passes()
    right = [compiled(source, **settings) for source, settings in trials]
    for faulty in every:

        def spoiled(context: Context, work: object, block: Block, faulty: object = faulty) -> Block:
            is_new = not context.has_run(work, block)
            result = once(context, work, block)
            if work is faulty and is_new:
                result = replace(result, steps=[Op(S, (0,)), *result.steps])
                context._results[work, block] = result
            return result

        own = tuple(each for each in _strategies.WITH_WORKSPACE if faulty in each.passes)
        found = "no circuit here has its result"
        for (source, settings), good in zip(trials, right, strict=True):
            with (
                mock.patch.object(Context, "once", spoiled),
                mock.patch.object(_pipeline, "WITH_WORKSPACE", own or _strategies.WITH_WORKSPACE),
            ):
                out = compiled(source, **settings)
            if out != good:
                found = verify(source, out).status
                if found != "equivalent":
                    break
        print(f"{faulty.__name__:42} {found}", flush=True)


def main() -> None:
    """Run one of the trials."""
    trials = {trial.__name__: trial for trial in (circuits, differential, mutants, passes)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("trial", choices=trials)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--seeds", nargs=2, type=int, default=(0, 1000), metavar=("FIRST", "END"))
    arguments = parser.parse_args()
    if arguments.trial in ("circuits", "mutants") and not arguments.folders:
        parser.error("give a folder of circuits")
    warnings.simplefilter("ignore")
    trials[arguments.trial](arguments.folders, range(*arguments.seeds))


if __name__ == "__main__":
    main()
