"""The ancillas, workspace qubits and flag bits that a circuit gains."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count, islice, repeat

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister, Qubit

from qiskit_pqf.circuits._emit import ANCILLA_NAME, FLAG_NAME
from qiskit_pqf.circuits._private import register_of
from qiskit_pqf.compiler.backend._ancillas import Slot
from qiskit_pqf.compiler.ir._fold import children, fold, walk
from qiskit_pqf.compiler.ir._program import Block, Call, FeedForward
from qiskit_pqf.compiler.planning._planning import Planned

WORKSPACE_NAME = "pqf_workspace"
LOOSE_BITS_NAME = "bits"


@dataclass(frozen=True)
class Pool:
    """The bits to add. Qubits are numbered as in the block, with the new ancillas last.

    Attributes:
        registers: The registers to add after the circuit's own.
        slots: The ancillas, each with its flags.
        added: How many of them are new.
        flags: The flag of each other qubit that is measured. Unrelated ANDs thus share no bit.
        qubits: All qubits in the order of the result, where the ancillas precede the workspace.
        borrowed: The ancillas and the workspace.
        num_clbits: The number of clbits in the result.
        flag_registers: The names of all flag registers, those of an earlier compilation too.
        measured: For each block, its qubits that it measures into a flag, at any depth.
    """

    registers: list[QuantumRegister | ClassicalRegister]
    slots: list[Slot]
    added: int
    flags: dict[int, int]
    qubits: list[int]
    borrowed: list[int]
    num_clbits: int
    flag_registers: list[str]
    measured: Mapping[Block, set[int]]

    def widen(self, shell: QuantumCircuit) -> tuple[QuantumCircuit, list[Qubit]]:
        """Return an empty circuit with the added registers, and its qubits by their numbers."""
        circuit = shell.copy_empty_like()
        for register in self.registers:
            circuit.add_register(register)
        by_number = dict(zip(self.qubits, circuit.qubits, strict=True))
        return circuit, [by_number[number] for number in range(len(by_number))]


def make_pool(
    circuit: QuantumCircuit,
    planned: Planned,
    limit: int,
    reused: Sequence[tuple[int, int]],
    measured: Mapping[Block, set[int]],
    sizes: Sequence[int] | None = None,
) -> Pool:
    """Return a pool of at most `limit` new ancillas, and no more than could be busy at once.

    Each of `reused` is an idle ancilla that the circuit has already, with its flag. Those go first.
    `sizes` gives the number of flags of each ancilla, by default the most that any rotation needs.
    """
    block, own = planned.block, planned.block.num_qubits
    wanted = min(planned.borrowers(block), block.width)
    reused = reused[:wanted]
    ancillas = range(block.width, block.width + min(limit, wanted - len(reused)))
    plans = (plan for uses in planned.uses.values() for plan, _ in uses)
    each = iter(sizes or repeat(max([1, *(plan.schedule.num_flags for plan in plans)])))
    fresh = count(circuit.num_clbits)
    slots = [Slot(qubit, (flag, *islice(fresh, max(0, next(each) - 1)))) for qubit, flag in reused]
    slots += [Slot(qubit, tuple(islice(fresh, next(each)))) for qubit in ancillas]
    flags = {qubit: next(fresh) for qubit in sorted(measured[block])}
    num_clbits = next(fresh)

    taken = _names_in_use(planned)
    flag_name, flag_names = _free_name(FLAG_NAME, taken), _earlier_flags(circuit, block)
    registers = [
        QuantumRegister(len(ancillas), _free_name(ANCILLA_NAME, taken)),
        QuantumRegister(block.workspace, _free_name(WORKSPACE_NAME, taken)),
    ]
    if num_clbits > circuit.num_clbits:
        if not circuit.cregs:
            # Once there is any register, Qiskit's counts leave out the bits that are in none.
            name = _free_name(LOOSE_BITS_NAME, taken)
            registers.append(ClassicalRegister(name=name, bits=circuit.clbits))
        registers.append(ClassicalRegister(num_clbits - circuit.num_clbits, flag_name))
        flag_names.append(flag_name)
    return Pool(
        registers=[register for register in registers if register.size],
        slots=slots,
        added=len(ancillas),
        flags=flags,
        qubits=[*range(own), *ancillas, *range(own, block.width)],
        borrowed=[*(slot.ancilla for slot in slots), *range(own, block.width)],
        num_clbits=num_clbits,
        flag_registers=flag_names,
        measured=measured,
    )


def measured_qubits(root: Block) -> dict[Block, set[int]]:
    """Return, for each block, its qubits that it measures into a flag, at any depth."""

    def combine(block: Block, known: Mapping[Block, set[int]]) -> set[int]:
        found = {step.qubits[0] for step in block.steps if type(step) is FeedForward}
        if not any(map(known.get, children(block))):
            return found
        for body, qubits in {
            *[step[:2] for step in block.steps if type(step) is Call and known[step[0]]],
            *((body, flow.qubits) for flow in block.flows for body in flow.bodies),
        }:
            # A borrowed ancilla, which the call does not name, has its own flag.
            found.update([qubits[k] for k in known[body] if k < len(qubits)])
        return found

    return fold(root, combine)


def flag_registers(circuit: QuantumCircuit) -> list[str]:
    """Return the flag registers that the circuit's report names, or else those named as ours."""
    names, recorded = [register.name for register in circuit.cregs], _recorded(circuit)
    if recorded is not None:
        return [name for name in names if name in recorded]
    return [name for name in names if re.fullmatch(rf"{FLAG_NAME}\d*", name)]


def _recorded(circuit: QuantumCircuit) -> list[str] | None:
    report = (circuit.metadata or {}).get("pqf")
    names = report.get("flag_registers") if isinstance(report, dict) else None
    return names if isinstance(names, list) else None


def _earlier_flags(circuit: QuantumCircuit, block: Block) -> list[str]:
    """Return the flags of earlier compilations. A name is no proof unless control flow uses it."""
    used = {block.shell.clbits[index] for flow in block.flows for index in flow.clbits}
    names, recorded = flag_registers(circuit), _recorded(circuit) is not None
    return [
        register.name
        for register in circuit.cregs
        if register.name in names and (recorded or not used.isdisjoint(register))
    ]


def _names_in_use(planned: Planned) -> set[str]:
    names: set[str] = set()
    for block in walk(planned.block):
        shell = block.shell
        named = (*shell.qregs, *shell.cregs, *shell.iter_vars(), *shell.iter_stretches())
        names.update(item.name for item in named)
        # A bit equals any other of the same register name, size and index, with or without the
        # register itself in the circuit.
        owners = map(register_of, (*shell.qubits, *shell.clbits))
        names.update(register.name for register in owners if register is not None)
    return names


def _free_name(stem: str, taken: set[str]) -> str:
    names = (f"{stem}{number or ''}" for number in count())
    return next(name for name in names if name not in taken)
