"""Gates as text. One that the standard library lacks is defined once, after those that it calls."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from qiskit.circuit import (
    AnnotatedOperation,
    Barrier,
    CircuitInstruction,
    ControlModifier,
    ForLoopOp,
    InverseModifier,
    Operation,
    Parameter,
    QuantumCircuit,
)

from qiskit_pqf._errors import PQFError
from qiskit_pqf.circuits._private import standard_name
from qiskit_pqf.files.writing._names import LIBRARY_GATES, Names

_ARGUMENT = re.compile(r"[pq][0-9]+")


class Gates:
    """Spells the gates of one program.

    Attributes:
        definitions: The ``gate`` statements that the calls so far need, in order.
    """

    def __init__(self, names: Names, refusal: Callable[[str], PQFError]) -> None:
        self.definitions: list[str] = []
        self._names, self._refusal, self._version = names, refusal, names.version
        self._library = LIBRARY_GATES[names.version]
        self._standard: dict[str, str] = {}
        # An id stands for its object only while that lives, so the object is kept too.
        self._by_identity: dict[tuple[str, int], tuple[QuantumCircuit, str]] = {}
        self._by_text: dict[tuple[str, str], str] = {}

    def call(self, operation: Operation, qubits: Sequence[str]) -> str:
        """Return the statement that applies a gate; an empty one for a phase in version 2."""
        if self._version == 2 and not qubits:
            return ""
        return f"{self.spelled(operation)} {', '.join(qubits)}".rstrip() + ";"

    def spelled(self, operation: Any) -> str:
        """Return a gate's modifiers, name and angles."""
        if isinstance(operation, AnnotatedOperation):
            return self._modified(operation)
        if not CircuitInstruction(operation).is_standard_gate():
            definition = getattr(operation, "definition", None)
            if definition is None or not operation.num_qubits:
                raise self._refusal(f"'{operation.name}' has no definition in gates")
            return self._defined(operation.name, definition)
        name = str(standard_name(operation))
        if name == "global_phase":
            name = "gphase"
        else:
            name = self._library.get(name) or self._standard_gate(name, operation)
        angles = ", ".join(map(self._angle, operation.params))
        return f"{name}({angles})" if angles else name

    def _modified(self, operation: AnnotatedOperation) -> str:
        if self._version == 2:
            raise self._refusal("it has no modifiers for an annotated operation")
        base, words = operation.base_op, []
        text = self.spelled(base)
        for modifier in reversed(operation.modifiers):
            if isinstance(modifier, ControlModifier):
                values = [modifier.ctrl_state >> k & 1 for k in range(modifier.num_ctrl_qubits)]
                words += ["ctrl" if value else "negctrl" for value in values]
            elif isinstance(modifier, InverseModifier):
                words.append("inv")
            elif modifier.power == int(modifier.power):
                words.append(f"pow({int(modifier.power)})")
            else:
                words.append(f"pow({self._angle(modifier.power)})")
                if text.endswith(")") and base.num_qubits:
                    # Readers take a root of rz(θ) by scaling θ, and that of a defined gate rightly.
                    alone = QuantumCircuit(base.num_qubits)
                    alone.append(base, alone.qubits)
                    text = self._defined(f"{base.name}_gate", alone)
        return " @ ".join([*words, text])

    def _standard_gate(self, name: str, gate: Any) -> str:
        """Define one of Qiskit's standard gates for all its angles."""
        if name not in self._standard:
            symbols = [Parameter(f"p{index}") for index in range(len(gate.params))]
            if name in ("u", "u3", "u2"):
                θ, φ, λ = (math.pi / 2, *symbols) if name == "u2" else symbols
                definition = QuantumCircuit(1)
                definition.p(λ, 0)
                definition.ry(θ, 0)
                definition.p(φ, 0)
            else:
                definition = gate.base_class(*symbols).definition
            angles = f"({', '.join(map(str, symbols))})" if symbols else ""
            self._standard[name] = self._declared(name, angles + self._signed_body(definition))
        return self._standard[name]

    def _defined(self, name: str, definition: QuantumCircuit) -> str:
        key = name, id(definition)
        if key not in self._by_identity:
            if definition.parameters:
                raise self._refusal(f"'{name}' has a parameter with no value")
            self._by_identity[key] = definition, self._declared(name, self._signed_body(definition))
        return self._by_identity[key][1]

    def _declared(self, name: str, text: str) -> str:
        """Return the name under which `text`, all that follows a gate's name, is declared."""
        if (name, text) not in self._by_text:
            own = self._names.claim(f"{name}_gate" if _ARGUMENT.fullmatch(name) else name)
            self._by_text[name, text] = own
            self.definitions.append(f"gate {own}{text}\n")
        return self._by_text[name, text]

    def _signed_body(self, definition: QuantumCircuit) -> str:
        qubits = [f"q{index}" for index in range(definition.num_qubits)]
        return f" {', '.join(qubits)} {self._body(definition, qubits)}"

    def _body(self, circuit: QuantumCircuit, qubits: Sequence[str]) -> str:
        return " ".join(["{", *filter(None, self._statements(circuit, qubits)), "}"])

    def _statements(self, circuit: QuantumCircuit, qubits: Sequence[str]) -> Iterator[str]:
        if self._version == 3 and circuit.global_phase != 0:
            yield f"gphase({self._angle(circuit.global_phase)});"
        named = dict(zip(circuit.qubits, qubits, strict=True))
        for item in circuit.data:
            operation, operands = item.operation, [named[qubit] for qubit in item.qubits]
            if isinstance(operation, Barrier):
                yield f"barrier {', '.join(operands)};" if self._version == 3 else ""
            elif isinstance(operation, ForLoopOp) and self._version == 3:
                yield f"{loop_head(operation)} {self._body(operation.blocks[0], operands)}"
            else:
                yield self.call(operation, operands)

    def _angle(self, value: Any) -> str:
        if getattr(value, "parameters", None):
            return str(value)
        if not math.isfinite(value := float(value)):
            raise self._refusal(f"an angle is {value}")
        # A real number of version 2 needs its point.
        return re.sub(r"^(-?[0-9]+)e", r"\1.0e", repr(value))


def loop_head(loop: ForLoopOp) -> str:
    """Return what comes before the body of a loop that does not use its parameter."""
    values = loop.params[0] or range(0)
    if not isinstance(values, range):
        return f"for int _ in {{{', '.join(map(str, values))}}}"
    step = "" if values.step == 1 else f"{values.step}:"
    return f"for int _ in [{values.start}:{step}{values.stop - (1 if values.step > 0 else -1)}]"
