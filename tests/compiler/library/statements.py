"""Check a block against a statement such as ``|a, b, 0⟩ → |a, b, a·b⟩``, on basis states."""

import ast
import operator
import random
import re

from tests.compiler.blocks import as_circuit
from tests.sparse import Simulator

_OPERATORS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.BitXor: operator.xor,
    ast.FloorDiv: operator.floordiv,
    ast.Mod: operator.mod,
    ast.Pow: operator.pow,
    ast.Eq: operator.eq,
    ast.GtE: operator.ge,
    ast.Lt: operator.lt,
}
_FUNCTIONS = {"bit": lambda x, k: x >> k & 1, "weight": int.bit_count}
_SYMBOLS = str.maketrans({"^": "**", "·": "*", "−": "-", "⊕": "^"})


def _value(node, names):
    if isinstance(node, ast.Constant):
        return node.value
    if isinstance(node, ast.Name):
        return names[node.id]
    if isinstance(node, ast.UnaryOp):
        return -_value(node.operand, names)
    if isinstance(node, ast.Call):
        return _FUNCTIONS[node.func.id](*(_value(each, names) for each in node.args))
    is_binary = isinstance(node, ast.BinOp)
    kind, right = (node.op, node.right) if is_binary else (node.ops[0], node.comparators[0])
    return int(_OPERATORS[type(kind)](_value(node.left, names), _value(right, names)))


def _parsed(text):
    return ast.parse(text.translate(_SYMBOLS).strip(), mode="eval").body


def _fields(ket):
    """Return the expression and the size, if one is given, of each field."""
    fields = (re.fullmatch(r"(.*?)(?::(\d+))?", part) for part in re.split(r",(?![^()]*\))", ket))
    return [(_parsed(field[1]), field[2] and int(field[2])) for field in fields]


def _state(fields, sizes, names):
    state = place = 0
    for (node, _), size in zip(fields, sizes, strict=True):
        state |= _value(node, names) % (1 << size) << place
        place += size
    return state


def assert_computes(block, statement, samples=24):
    """Run a superposition of allowed inputs, so that their phases count, with forced outcomes."""
    before, sign, after = re.fullmatch(r"\|(.*)⟩ → (?:(.*)·)?\|(.*)⟩", statement).groups()
    before, after = _fields(before), _fields(after)
    sizes = [1 if size is None else size for _, size in before]
    assert sum(sizes) == block.width, statement
    named = (each for node, _ in before for each in ast.walk(node) if isinstance(each, ast.Name))
    bits = {each.id: 1 for each in named if each.id not in _FUNCTIONS}
    bits |= {
        n.id: size for (n, _), size in zip(before, sizes, strict=True) if isinstance(n, ast.Name)
    }
    rng, start, expected = random.Random(statement), {}, {}
    for index in range(samples):
        # All ones fires every control and runs every carry.
        names = {
            n: rng.choice([rng.getrandbits(k), (1 << k) - 1]) if k else 0 for n, k in bits.items()
        }
        tag, amplitude = index << block.width, samples**-0.5
        start[tag | _state(before, sizes, names)] = amplitude
        amplitude *= _value(_parsed(sign), names) if sign else 1
        expected[tag | _state(after, sizes, names)] = amplitude
    simulator = Simulator(as_circuit(block))
    for outcomes in (0, 1, "fair"):
        found = simulator.run(start, outcomes).state
        overlap = sum(amplitude * found.get(state, 0) for state, amplitude in expected.items())
        assert abs(abs(overlap) - 1) < 1e-9, f"{block.name} does not compute {statement}"
