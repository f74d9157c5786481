"""Follows a circuit of X gates, measurements and control flow. Aer lacks shifts and some stores."""

import operator

from qiskit.circuit import CASE_DEFAULT, ClassicalRegister
from qiskit.circuit.classical import expr

OPERATORS = {
    **dict.fromkeys(("BIT_AND", "LOGIC_AND"), operator.and_),
    **dict.fromkeys(("BIT_OR", "LOGIC_OR"), operator.or_),
    **dict.fromkeys(("BIT_NOT", "LOGIC_NOT"), operator.invert),
    "BIT_XOR": operator.xor,
    "EQUAL": operator.eq,
    "NOT_EQUAL": operator.ne,
    "LESS": operator.lt,
    "LESS_EQUAL": operator.le,
    "GREATER": operator.gt,
    "GREATER_EQUAL": operator.ge,
    "SHIFT_LEFT": operator.lshift,
    "SHIFT_RIGHT": operator.rshift,
}


def value_of(node, values):
    if isinstance(node, tuple):
        return value_of(node[0], values) == node[1]
    node = expr.lift(node)
    width = getattr(node.type, "width", None)
    if isinstance(node, expr.Value):
        return node.value
    if isinstance(node, expr.Var):
        return sum(values[cell] << place for place, cell in enumerate(cells(node)))
    if isinstance(node, expr.Index):
        return value_of(node.target, values) >> value_of(node.index, values) & 1
    if isinstance(node, expr.Cast):
        inner = value_of(node.operand, values)
        return inner % 2**width if width else inner != 0
    parts = [node.operand] if isinstance(node, expr.Unary) else [node.left, node.right]
    return OPERATORS[node.op.name](*(int(value_of(x, values)) for x in parts)) % 2 ** (width or 1)


def cells(variable):
    if variable.standalone:
        return [(variable.name, place) for place in range(getattr(variable.type, "width", 1))]
    return variable.var if isinstance(variable.var, ClassicalRegister) else [variable.var]


def follow(circuit, values):
    """Update `values`, those of qubits, bits and variables. Return the jump that ends the block."""
    for item in circuit.data:
        step, jump = item.operation, None
        for block in getattr(step, "blocks", ()):
            assert (tuple(block.qubits), tuple(block.clbits)) == (item.qubits, item.clbits)
        if item.name in ("break_loop", "continue_loop"):
            assert (item.qubits, item.clbits) == (tuple(circuit.qubits), tuple(circuit.clbits))
            jump = item.name
        elif item.name == "x":
            values[item.qubits[0]] ^= 1
        elif item.name == "measure":
            values[item.clbits[0]] = values[item.qubits[0]]
        elif item.name == "store":
            number = value_of(step.rvalue, values)
            for place, cell in enumerate(cells(step.lvalue)):
                values[cell] = number >> place & 1
        elif item.name == "if_else":
            chosen = step.params[not value_of(step.condition, values)]
            jump = None if chosen is None else follow(chosen, values)
        elif item.name == "switch_case":
            cases = step.cases()
            chosen = cases.get(value_of(step.target, values), cases.get(CASE_DEFAULT))
            jump = None if chosen is None else follow(chosen, values)
        else:
            for _ in step.params[0] if item.name == "for_loop" else range(100):
                if item.name == "while_loop" and not value_of(step.condition, values):
                    break
                if follow(step.blocks[0], values) == "break_loop":
                    break
        if jump:
            return jump
    return None
