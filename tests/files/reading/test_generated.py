"""Generated programs, read by us and by the reference parser or Qiskit's own."""

import random
import re

import pytest
from qiskit import qasm2, qasm3

from qiskit_pqf import PQFError
from qiskit_pqf.files.reading.semantics import _program
from tests.files.reading.programs import THREE, TWO

GATES = {
    **dict.fromkeys(("h", "x", "y", "z", "s", "sdg", "t", "tdg", "sx"), (0, 1)),
    **dict.fromkeys(("rx", "ry", "rz", "p", "u1"), (1, 1)),
    **dict.fromkeys(("cx", "cy", "cz", "ch", "swap"), (0, 2)),
    **dict.fromkeys(("cp", "crx", "crz"), (1, 2)),
    **{"u2": (2, 1), "u3": (3, 1), "U": (3, 1), "cu": (4, 2), "ccx": (0, 3), "cswap": (0, 3)},
}


class Writer:
    """Writes programs that repeat their statements, with every kind of spacing."""

    def __init__(self, seed, version):
        self.rng, self.version = random.Random(seed), version
        self.pick, self.seen = self.rng.choice, []

    def angle(self, depth=2):
        if depth == 0 or self.rng.random() < 0.4:
            number = self.rng.uniform(0.1, 7)
            return self.pick([repr(number), f"{number:.2e}", f"{number:.0f}.5", "pi", ".5", "3."])
        left, right = self.angle(depth - 1), self.angle(depth - 1)
        forms = ["{} + {}", "{}-({})", "{}*{}", "{} / 7", "-{}", "({}) * 2", "(({})) - pi/2*{}"]
        forms += ["pi*{}", "-3*pi/8", "-{}*pi/3"]
        if self.version == 2:
            forms += ["-({})^2", "cos({})", "1/3*{}", "2^-2^2*{}"]
        return self.pick(forms).format(left, right).replace("--", "- -")

    def gate(self):
        name = self.pick(list(GATES))
        angles, width = GATES[name]
        words = [name, " "]
        if angles:
            words[1:] = ["(", ",".join(self.angle() for _ in range(angles)), ")"]
        for index in self.rng.sample(range(3), width):
            words += self.pick([[f"q[{index}]", ","]] * 3 + [["q", "[", str(index), "]", ","]])
        spaces = ["", "", "", " ", "\n", "\t "]
        return "".join(word + self.pick(spaces) for word in words[:-1]) + ";"

    def statement(self, depth=2):
        roll, bit = self.rng.random(), self.rng.randrange(3)
        if roll < 0.3 and self.seen:
            return self.pick(self.seen)
        if roll < 0.75 or depth == 0:
            self.seen.append(self.gate())
            return self.seen[-1]
        others = [f"measure q[{bit}] -> c[1];", "reset q;", "h q;", f"barrier q[{bit}];"]
        if self.version == 2:
            return self.pick([*others, f"if(c=={bit}) {self.gate()}", "if(c==0) measure q -> c;"])
        test = self.pick([f"c[{bit}]", f"!c[{bit}]", f"c == {bit}"])
        first, second = (self.body(depth - 1) for _ in range(2))
        flows = [f"if ({test}) {first}", f"if ({test}) {first} else {second}"]
        others.append(f"c[{bit}] = measure q[0];")
        return self.pick([*others, *flows * 2, f"while ({test}) {first}", "c = measure q;"])

    def body(self, depth):
        if self.rng.random() < 0.4:
            return self.statement(depth)
        return "{" + " ".join(self.statement(depth) for _ in range(self.rng.randrange(1, 4))) + "}"

    def program(self, length):
        lines = (self.statement() + self.pick(["\n", "\n", " ", ""]) for _ in range(length))
        return (TWO if self.version == 2 else THREE) + "".join(lines)


def without_phases(circuit):
    """Drop the global phases of U, u2 and u3, which Qiskit's importer does not give them."""
    circuit.global_phase = 0
    for index, item in enumerate(circuit.data):
        if item.is_control_flow():
            blocks = [without_phases(block) for block in item.operation.blocks]
            circuit.data[index] = item.replace(operation=item.operation.replace_blocks(blocks))
    return circuit


def angles(circuit):
    """Return every angle, since Qiskit compares circuits only to ten digits."""
    return [
        [angles(block) for block in item.operation.blocks]
        if item.is_control_flow()
        else item.params
        for item in circuit.data
    ]


@pytest.mark.parametrize("seed", range(8))
def test_version_3_is_read_as_the_reference_parser_reads_it(read, seed):
    program = Writer(seed, 3).program(25)
    ours, theirs = without_phases(read(program)), qasm3.loads(program)
    assert ours == theirs
    assert angles(ours) == angles(theirs)


@pytest.mark.parametrize("seed", range(8))
def test_version_2_is_read_as_qiskit_reads_it(read, seed):
    program = Writer(seed, 2).program(200)
    ours = read(program)
    theirs = qasm2.loads(program, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    assert ours == theirs
    assert angles(ours) == angles(theirs)


@pytest.mark.parametrize("version", [2, 3])
def test_a_fault_keeps_its_line_after_thousands_of_statements(read, version):
    program = Writer(0, version).program(2500) + "\n"
    with pytest.raises(PQFError, match=rf"line {program.count(chr(10)) + 1}: the index 3 "):
        read(program + "h q[3];\nh q[0];")


@pytest.mark.parametrize("version", [2, 3])
def test_a_mistyped_program_is_read_or_refused_alike_without_the_short_cut(
    read, monkeypatch, version
):
    def outcome(program):
        try:
            return read(program)
        except PQFError as error:
            assert re.match(r"in\.qasm, line \d+: ", str(error)), program
            return str(error)

    rng, refused = random.Random(version), 0
    for seed in range(80):
        program = Writer(seed, version).program(5)
        at = rng.randrange(len(THREE), len(program))
        program = program[:at] + rng.choice(["", *"()[]{};,-1 qc."]) + program[at + 1 :]
        quick = outcome(program)
        with monkeypatch.context() as patch:
            patch.setattr(_program, "plain_items", lambda *_: None)
            assert outcome(program) == quick, program
        refused += isinstance(quick, str)
    assert 30 < refused < 80
