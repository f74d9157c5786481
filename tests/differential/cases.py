"""Draw a circuit, and the arguments to compile it with, from a seed."""

import copy
import random
import re
from contextlib import suppress
from dataclasses import dataclass, field

from qiskit import QuantumCircuit, qasm2
from qiskit.circuit import Gate, Instruction, ParameterVector, library
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HLSConfig

from tests.compiler.replay import qpy_round_trip
from tests.differential.catalogue import CIRCUITS, GATES, angle, make

BASES = [
    ["h", "s", "sdg", "t", "tdg", "x", "y", "z", "cx"],
    ["h", "t", "tdg", "cz"],
    ["rz", "sx", "x", "ecr"],
    ["rz", "sx", "cz"],
    ["u", "cx"],
    ["rx", "ry", "rxx"],
    ["p", "sx", "iswap"],
    ["u", "rzz"],
    ["u", "crz"],
    ["h", "s", "t", "cy"],
]

STANDARD = library.get_standard_gate_name_mapping()
PLAIN = ["h", "h", "x", "s", "t", "cx", "cx", "ccx", "rz", "rz", "rx", "rzz", "cp", "measure"]

TURNS = [*GATES, *CIRCUITS[::2], *GATES, *CIRCUITS[1::2], *GATES, *GATES]
"""What seeds in a row start from. The circuits are made of the gates, and get fewer turns."""

NAMES = ["own", "own_dg", "ccown", "Multiplier", "qft", "permutation", "mcmt", "state_preparation"]

METHODS = [
    {"use_default_on_unspecified": False, "annotated": ["default"]},
    {"qft": [("full", {"approximation_degree": 1})], "annotated": ["default"]},
    {"qft": ["line"], "permutation": ["acg"], "linear_function": ["kms"]},
    {"mcx": ["n_dirty_i15", "noaux_v24"], "mcmt": ["noaux"], "Multiplier": ["qft_r17"]},
    {"HalfAdder": ["qft_d00"], "ModularAdder": ["qft_d00"], "PauliEvolution": []},
]


class Draws(random.Random):
    """The random numbers of one case, and the most qubits that it may have."""

    def __init__(self, seed):
        super().__init__(seed)
        self.widest = 8 if self.random() < 0.12 else 5


@dataclass
class Case:
    """A circuit, the plugin's config, the arguments of `transpile`, and how they came about."""

    circuit: QuantumCircuit
    config: dict = field(default_factory=dict)
    arguments: dict = field(default_factory=dict)
    story: list = field(default_factory=list)

    def __str__(self):
        shown = {key: getattr(value, "methods", value) for key, value in self.arguments.items()}
        return f"{self.story} {self.config} {shown}"


def _holding(operation):
    circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    circuit.append(operation, circuit.qubits, circuit.clbits)
    return circuit


def _control(gate, rng):
    count = rng.choice([1, 1, 2, rng.widest - 3])
    if gate.num_qubits + count > rng.widest:
        return gate
    state = rng.choice([None, rng.randrange(1 << count)])
    return gate.control(count, ctrl_state=state, annotated=rng.random() < 0.5)


def _no_namesake(gate):
    """The inverse of a plain `dcx_dg` is called `dcx`, and Qiskit would go by that name."""
    return gate.copy("own") if type(gate) is Gate and gate.name in STANDARD else gate


def _inverse(gate, rng):
    return _no_namesake(gate.inverse(annotated=rng.random() < 0.4))


def _power(gate, rng):
    exponents = [2, -1, -2, 0, 3] + [0.5, -0.3] * (gate.num_qubits <= 2)
    # The plain form is a matrix.
    return gate.power(rng.choice(exponents), annotated=gate.num_qubits > 2 or rng.random() < 0.5)


def _repeat(gate, rng):
    return gate.repeat(2)


def _rename(gate, rng):
    return gate.to_mutable().copy(rng.choice([*NAMES, f"c{gate.name}2"]))


def _reverse(gate, rng):
    # It reverses only a definition that has been built.
    return gate.reverse_ops() if gate.definition is not None else gate


def _redefine(gate, rng):
    own, definition = gate.to_mutable().copy(), gate.definition.copy()
    definition.ry(0.4, 0)
    own.definition = definition
    return own


def _subclass(gate, rng):
    """Return the gate as an instance of a subclass, which may define itself with one gate more."""
    own = copy.copy(gate.to_mutable())
    members = {}
    if rng.random() < 0.6 and own.num_qubits and gate.definition is not None:
        definition = gate.definition.copy()
        definition.ry(0.4, 0)
        members["_define"] = lambda self: setattr(self, "definition", definition)
        members["inverse"] = Instruction.inverse
        members["_standard_gate"] = None
        own.name, own.definition = "own", None
        if hasattr(own, "ctrl_state"):
            own.ctrl_state = None
    own.__class__ = type("Own", (type(own),), members)
    return own


def _wrap(gate, rng):
    circuit = _holding(gate)
    circuit.global_phase = angle(rng)
    return circuit.to_gate() if isinstance(gate, Gate) else circuit.to_instruction()


def _qpy(gate, rng):
    loaded = qpy_round_trip(_holding(gate))[0].operation
    return loaded if loaded.num_qubits == gate.num_qubits else gate


def _qasm(gate, rng):
    text = qasm2.dumps(_holding(gate))
    (item,) = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS).data
    # We follow the definition of a gate under a standard name, and Qiskit the name.
    is_namesake = item.name in STANDARD and not item.is_standard_gate()
    return item.operation.copy("own") if is_namesake else item.operation


def _bind_later(gate, rng):
    """Return the gate controlled or inverted while its angles were still symbols."""
    if type(gate).__name__ not in GATES:
        return gate
    unbound, symbols = gate.copy(), ParameterVector("angle", len(gate.params))
    unbound.params, unbound.definition = list(symbols), None
    circuit = _holding(rng.choice([_control, _inverse, _wrap])(unbound, rng))
    return circuit.assign_parameters(list(map(float, gate.params)))[0].operation


KEEP_CLIFFORD = [_inverse, _inverse, _power, _repeat, _rename, _reverse, _wrap, _qpy, _qasm]
"""The changes after which a wide Clifford gate still is one."""

CHANGES = [*KEEP_CLIFFORD, _control, _control, _redefine, _subclass, _bind_later]


def changed(gate, changes, rng, story):
    """Return the gate after up to three of `changes`."""
    for change in rng.choices(changes, k=rng.choice([0, 1, 1, 2, 2, 3])):
        # Qiskit itself refuses many of these, such as a control on what is not a gate.
        with suppress(Exception):
            gate = change(gate, rng)
            story[-1] += f".{change.__name__[1:]}"
    return gate


def operation(name, rng, story):
    """Return a gate of the library, changed up to three times, or None if it is too wide."""
    sizes = rng.sample([1, 2, 2, 3, 3, 4] if rng.widest == 5 else [3, 4, 5, 6], 2)
    for size in (*sizes, 2, 1):
        # Some take no size 1, and that is no fault. The catalogue's test sees each one made.
        with suppress(Exception):
            gate = make(name, rng, size)
            if gate.num_qubits <= rng.widest:
                break
    else:
        return None
    if isinstance(gate, QuantumCircuit):
        try:
            gate = gate.to_gate()
        except Exception:
            gate = gate.to_instruction()
    story.append(f"{name}[{gate.num_qubits}]")
    return changed(gate, CHANGES, rng, story)


def _append(circuit, gate, rng, story):
    """Append the gate, perhaps beside its own inverse or under control flow."""
    qubits = rng.sample(range(circuit.num_qubits), gate.num_qubits)
    run = [gate]
    if rng.random() < 0.3:
        with suppress(Exception):
            run.insert(rng.randrange(2), _no_namesake(_holding(gate).inverse()[0].operation))
            story.append("then its inverse" if run[0] is gate else "after its inverse")
            if qubits and rng.random() < 0.5:
                run.insert(1, library.RZGate(angle(rng)))
    body = circuit.copy_empty_like()
    body.global_phase = 0
    for part in run:
        body.append(part, qubits[: part.num_qubits], range(part.num_clbits))
    place = rng.random() if isinstance(gate, Gate) else 1
    if place < 0.05:
        story.append("in a loop")
        circuit.for_loop(range(2), None, body, circuit.qubits, circuit.clbits)
    elif place < 0.1:
        story.append("if measured")
        circuit.measure(rng.randrange(circuit.num_qubits), 0)
        circuit.if_test((circuit.clbits[0], 1), body, circuit.qubits, circuit.clbits)
    else:
        circuit.compose(body, inplace=True, copy=False)


def _sprinkle(circuit, rng):
    """Append a few plain steps, which merging and resynthesis will mix with the rest."""
    for _ in range(rng.choice([0, 0, 0, 1, 1, 3, 3, 10])):
        name = rng.choice(PLAIN)
        kind = STANDARD[name]
        if kind.num_qubits <= circuit.num_qubits:
            qubits = rng.sample(range(circuit.num_qubits), kind.num_qubits)
            clbits = rng.sample(range(circuit.num_clbits), kind.num_clbits)
            getattr(circuit, name)(*(angle(rng) for _ in kind.params), *qubits, *clbits)


def draw_circuit(seed, rng, story):
    """Return a circuit of one or two operations of the library among plain gates."""
    names = [TURNS[seed % len(TURNS)], *rng.sample(GATES, rng.choice([0, 0, 1]))]
    stories = [[] for _ in names]
    gates = [operation(name, rng, own) for name, own in zip(names, stories, strict=True)]
    width = max([gate.num_qubits for gate in gates if gate is not None] + [1])
    circuit = QuantumCircuit(max(width, min(rng.widest, width + rng.randrange(2))), 2)
    _sprinkle(circuit, rng)
    for gate, own in zip(gates, stories, strict=True):
        if gate is not None:
            story += own
            _append(circuit, gate, rng, story)
            _sprinkle(circuit, rng)
    if rng.random() < 0.15:
        story.append("measured")
        for qubit in rng.sample(circuit.qubits, rng.randint(1, circuit.num_qubits)):
            circuit.measure(qubit, rng.randrange(2))
    if rng.random() < 0.1:
        with suppress(Exception):
            circuit = qpy_round_trip(circuit)
            story.append("all through QPY")
    return circuit


def draw_settings(rng, width):
    """Return the plugin's config and the arguments of `transpile`."""
    config = {rng.choice(["epsilon", "epsilon", "total_epsilon"]): rng.choice([1e-4, 1e-6, 1e-8])}
    arguments = {
        "optimization_level": rng.randrange(4),
        "qubits_initially_zero": rng.random() < 0.6,
    }
    if rng.random() < 0.4:
        config["rounds"] = rng.choice([0, 0, 1])
    if rng.random() < 0.35:
        arguments["basis_gates"] = rng.choice(BASES)
    if rng.random() < 0.2 and width <= 5:
        edges = [rng.sample([k, k + 1], 2) for k in range(width + rng.randrange(2))]
        arguments["coupling_map"] = CouplingMap(edges)
    if rng.random() < 0.15 and "t" not in arguments.get("basis_gates", ()):
        config["basis"] = rng.choice(["clifford+v", "clifford+pi/12"])
    if rng.random() < 0.25:
        config["workspace"] = rng.randint(1, 4)
    if rng.random() < 0.15:
        config["compact"] = True
    if rng.random() < 0.1:
        config["ancillas"] = 2
    if rng.random() < 0.15:
        arguments["hls_config"] = HLSConfig(**copy.deepcopy(rng.choice(METHODS)))
    return config, arguments


def draw(seed):
    """Return the case of a seed."""
    rng, story = Draws(seed), []
    circuit = draw_circuit(seed, rng, story)
    config, arguments = draw_settings(rng, circuit.num_qubits)
    if re.search("(Adder|Multiplier)Gate", str(story)) and "hls_config" in arguments:
        # Qiskit would approximate the Fourier transform inside its adder. Ours has none.
        arguments["hls_config"].methods.pop("qft", None)
    return Case(circuit, config, arguments, story)
