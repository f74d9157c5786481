"""A protocol as a flat list of gates and measurements.

    round 1; measure ancilla -> flag
    if (flag) { x ancilla; round 2 }
    measure ancilla -> flag
    if (flag) { x ancilla; fallback on the data }

No ``if`` holds a measurement or another ``if``, and each tests one bit for 1. That is what QIR and
OpenQASM 2 can express. The ancilla needs no reset, since a flag always tells its state. A stage
that is skipped leaves it in |0⟩, so the measurement after it gives 0 and skips the rest.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple, TypeAlias

from qiskit_pqf.bases._cliffords import Word
from qiskit_pqf.protocols._nodes import Coin, Finish, Node, Round


class Stroke(NamedTuple):
    """Gates that all act on the same qubits."""

    word: Word
    qubits: tuple[int, ...]


class Run(NamedTuple):
    """Gates that run if a flag holds 1, or always if `flag` is None.

    Attributes:
        flag: The index of that flag.
        strokes: The gates, in order.
        chance: The probability that they run.
        role: What they are, to name them by.
    """

    flag: int | None
    strokes: tuple[Stroke, ...]
    chance: float
    role: str

    @property
    def size(self) -> int:
        """The number of gates."""
        return sum(len(stroke.word) for stroke in self.strokes)

    @property
    def qubits(self) -> list[int]:
        """The qubits that the gates act on, in ascending order."""
        return sorted({qubit for stroke in self.strokes for qubit in stroke.qubits})


class Read(NamedTuple):
    """A measurement of a qubit into a flag."""

    qubit: int
    flag: int


class If(NamedTuple):
    """Lines that run if a flag holds 1, with probability `chance`, and those that run if not.

    Only a nested schedule has any.
    """

    flag: int
    then: tuple[Line, ...]
    otherwise: tuple[Line, ...]
    chance: float


Line: TypeAlias = Run | Read | If


def all_lines(lines: Iterable[Line]) -> Iterator[Line]:
    """Yield these lines, and those nested in them."""
    for line in lines:
        yield line
        if isinstance(line, If):
            yield from all_lines(line.then + line.otherwise)


class Schedule:
    """A piece of circuit on its own qubits and flags. The flags may hold anything at the start."""

    def __init__(self, lines: tuple[Line, ...], num_qubits: int, num_flags: int) -> None:
        self.lines = lines
        self.num_qubits = num_qubits
        self.num_flags = num_flags

    @property
    def runs(self) -> Iterator[Run]:
        """The lines that hold gates."""
        return (line for line in all_lines(self.lines) if isinstance(line, Run))

    @cached_property
    def size(self) -> int:
        """The number of instructions, with those in the blocks."""
        others = sum(not isinstance(line, Run) for line in all_lines(self.lines))
        return others + sum(run.size + (run.flag is not None) for run in self.runs)


class Chain(Schedule):
    """Rounds and a fallback with no coin. `estimate` reads no line, so those are made on demand."""

    num_qubits, num_flags = 2, 1

    def __init__(self, root: Round, after: Word) -> None:
        self.root = root
        self.after = after

    @cached_property
    def lines(self) -> tuple[Line, ...]:  # type: ignore[override]
        """The gates and measurements."""
        return _laid_out(self.root, self.after).lines


_DATA, _ANCILLA = (0,), (1,)
_CNOT = Stroke(("cx",), (0, 1))
_H, _X, _Z = (Stroke((name,), _ANCILLA) for name in "hxz")


def schedule_protocol(root: Node, after: Word) -> Schedule:
    """Return `root` and then `after`. Qubit 0 is the data, and qubit 1 any ancilla."""
    if isinstance(root, Finish):
        word = root.word + after
        return Schedule((Run(None, (Stroke(word, _DATA),), 1.0, "rz"),) if word else (), 1, 0)
    last: Node = root
    while isinstance(last, Round):
        last = last.on_failure
    if isinstance(root, Round) and isinstance(last, Finish):
        return Chain(root, after)
    return _laid_out(root, after)


def _laid_out(root: Node, after: Word) -> Schedule:
    scheduler = _Scheduler()
    coins = scheduler.follow(_Reached(root, None, 1.0))
    while coins:
        coins = scheduler.toss(coins)
    if after:
        scheduler.run(None, 1.0, "clifford", Stroke(after, _DATA))
    return Schedule(tuple(scheduler.lines), 2, scheduler.num_flags)


class _Reached(NamedTuple):
    """A node, the flag that holds 1 if a shot reaches it, and the probability of that."""

    node: Node
    flag: int | None
    chance: float


class _Scheduler:
    """Lays out a tree level by level. Between its methods the ancilla holds |0⟩."""

    def __init__(self) -> None:
        self.lines: list[Run | Read] = []
        self.num_flags = 0
        self._spare: list[int] = []

    def run(self, flag: int | None, chance: float, role: str, *strokes: Stroke) -> None:
        """Add gates, to the last line if that has the same condition."""
        if self.lines and isinstance(last := self.lines[-1], Run) and last.flag == flag:
            self.lines.pop()
            strokes = last.strokes + strokes
        self.lines.append(Run(flag, strokes, chance, role))

    def follow(self, start: _Reached) -> list[_Reached]:
        """Add the rounds from `start` to the fallback or to a coin, and return any such coin."""
        node, flag, chance = start
        clear: tuple[Stroke, ...] = ()
        while isinstance(node, Round):
            self.run(flag, chance, "round", *clear, _CNOT, Stroke(node.word, _ANCILLA), _CNOT)
            flag, chance, node = self._read(flag), chance * node.failure, node.on_failure
            clear = (_X,)
        if isinstance(node, Finish) and node.word:
            self.run(flag, chance, "fallback", *clear, Stroke(node.word, _DATA))
        elif clear:
            self.run(flag, chance, "round", *clear)
        if isinstance(node, Coin):
            return [_Reached(node, flag, chance)]
        assert flag is not None
        self._spare.append(flag)
        return []

    def toss(self, coins: list[_Reached]) -> list[_Reached]:
        """Add coins of which a shot reaches at most one, and return the next on their sides."""
        result, chance = self._flip(coins)
        if len(coins) > 1:
            self.run(result, chance, "coin", _X)
        later = []
        for coin, flag, reach in coins:
            assert isinstance(coin, Coin)
            (p_heads, on_heads), (p_tails, on_tails) = coin.sides
            heads = result
            if len(coins) > 1:
                # H·Z·H puts the AND of the two flags in the ancilla.
                self.run(flag, reach, "coin", _H)
                self.run(result, chance, "coin", _Z)
                self.run(flag, reach, "coin", _H)
                heads = self._read(None)
            self.run(flag, reach, "coin", _X)
            tails = self._read(flag)
            self.run(tails, reach * p_tails, "coin", _X)
            later += self.follow(_Reached(on_tails, tails, reach * p_tails))
            later += self.follow(_Reached(on_heads, heads, reach * p_heads))
        if len(coins) > 1:
            self._spare.append(result)
        return later

    def _flip(self, coins: list[_Reached]) -> tuple[int, float]:
        """Leave 1 for heads in the ancilla and in a flag. Return that, and the chance of a 1.

        The digits of a bias are taken from the last. A digit 0 flips a 1 again, and a digit 1 flips
        a 0 again, so that each takes the chance of a 1 from p to (digit + p)/2.
        """
        biases = [(coin.node.binary_digits, coin) for coin in coins if isinstance(coin.node, Coin)]
        result, chance = None, 0.0
        for place in reversed(range(max(len(digits) for digits, _ in biases))):
            if result is not None:
                self.run(result, chance, "coin", _H)
            for digits, coin in biases:
                if digits[place : place + 1] == "1":
                    self.run(coin.flag, coin.chance, "coin", _H)
                    chance += coin.chance
            result, chance = self._read(result), chance / 2
        assert result is not None
        return result, chance

    def _read(self, flag: int | None) -> int:
        """Measure the ancilla into `flag`, or else into one that is not in use, and return it."""
        if flag is None:
            flag = self._spare.pop() if self._spare else self.num_flags
            self.num_flags = max(self.num_flags, flag + 1)
        self.lines.append(Read(*_ANCILLA, flag))
        return flag
