"""The call tree of a report, as text and as a flame graph."""

from __future__ import annotations

import io
import zlib
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from qiskit_pqf._errors import PQFError
from qiskit_pqf._tables import text_table
from qiskit_pqf.bases._registry import BASES

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_CALLEES = 12
"""Rows under one caller. The cheaper callees are added up in one more."""

_LONGEST_NAME = 48
_NARROWEST = 0.002
"""The share of the count under which a bar of the flame graph is not drawn."""

_LETTERS_ACROSS = 135


class _Shares(Protocol):
    """What the views read of a `Report`."""

    @property
    def basis(self) -> str: ...
    @property
    def expected_count(self) -> float: ...
    @property
    def subroutines(self) -> dict[str, dict[str, Any]] | None: ...
    @property
    def call_graph(self) -> dict[str, dict[str, dict[str, float]]] | None: ...
    @property
    def declared(self) -> dict[str, float] | None: ...


class _Node(NamedTuple):
    """A gate, as it is reached through the callers in `path`, which ends with its own name."""

    path: tuple[str, ...]
    calls: float
    total: float


def printable(name: str) -> str:
    """Return a name of the user's on one line, with nothing that a terminal would obey."""
    text = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in name)
    return text if len(text) <= _LONGEST_NAME else f"{text[: _LONGEST_NAME - 1]}…"


def call_tree(report: _Shares) -> str:
    """Return a table of the calls, counts and shares. A gate's callees are listed once."""
    whole, listed = report.expected_count or 1.0, set[str]()

    def row(label: str, node: _Node) -> tuple[str, ...]:
        label = "  " * (len(node.path) - 1) + label
        return label, f"{round(node.calls):,}", _number(node.total), f"{node.total / whole:.1%}"

    def rows(node: _Node) -> Iterator[tuple[str, ...]]:
        name, callees = node.path[-1], _callees(report, node)
        is_again = name in listed and bool(callees)
        note = " (declared)" * (name in (report.declared or ())) + " (as above)" * is_again
        yield row(printable(name) + note, node)
        listed.add(name)
        if is_again or not callees:
            return
        for callee in callees[:_MOST_CALLEES]:
            yield from rows(callee)
        if rest := callees[_MOST_CALLEES:]:
            calls, count = sum(each.calls for each in rest), sum(each.total for each in rest)
            yield row(f"({len(rest):,} more)", _Node(rest[0].path, calls, count))
        entry = (report.subroutines or {})[name]
        if own := entry["own_count"] and entry["own_count"] * node.total / entry["count"]:
            label, _, *figures = row("(its own gates)", _Node(callees[0].path, 0, own))
            yield (label, "", *figures)

    header = ("Gate", "Calls", f"{BASES[report.basis].letter} count", "Share")
    return text_table(list(rows(_root(report))), header)


def flame_graph(report: _Shares) -> Figure:
    """Return a bar for each gate, as wide as its count, on top of the bar of its caller."""
    root = _root(report)
    if find_spec("matplotlib") is None:
        raise PQFError("A flame graph needs Matplotlib: pip install matplotlib.")
    from matplotlib import colormaps
    from matplotlib.figure import Figure

    whole = root.total or 1.0
    bars = list(_bars(report, root._replace(total=whole), 0.0, whole * _NARROWEST))
    height = max(len(node.path) for node, _ in bars)
    figure = Figure(figsize=(10, 0.9 + 0.32 * height), layout="constrained")
    axes = figure.subplots()
    for node, left in bars:
        name, level, share = node.path[-1], len(node.path) - 1, node.total / whole
        is_declared = name in (report.declared or ())
        shade = zlib.crc32(name.encode(errors="replace")) % 64 / 64
        colour = "lightgrey" if is_declared else colormaps["YlOrRd"](0.15 + 0.4 * shade)
        axes.barh(level, node.total, 0.94, left=left, color=colour, edgecolor="white")
        room, label = int(share * _LETTERS_ACROSS), printable(name) + " (declared)" * is_declared
        label = max(
            (label, f"{label}  {share:.0%}"), key=lambda text: len(text) * (len(text) <= room)
        )
        if room >= 4:
            label = label if len(label) <= room else f"{label[: room - 1]}…"
            style = {"ha": "center", "va": "center", "parse_math": False, "usetex": False}
            axes.text(left + node.total / 2, level, label, fontsize=8, **style)  # type: ignore[arg-type]
    axes.set(xlim=(0, whole), ylim=(-0.5, height - 0.5), yticks=[])
    axes.set_xlabel(f"{BASES[report.basis].letter} count")
    # A notebook that has not used pyplot yet has no other way to show a figure.
    vars(figure)["_repr_png_"] = partial(_as_png, figure)
    axes.spines[["left", "right", "top"]].set_visible(False)
    return figure


def _as_png(figure: Figure) -> bytes:
    figure.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()


def _bars(report: _Shares, node: _Node, left: float, least: float) -> Iterator[tuple[_Node, float]]:
    yield node, left
    for callee in _callees(report, node):
        if callee.total >= least:
            yield from _bars(report, callee, left, least)
            left += callee.total


def _root(report: _Shares) -> _Node:
    if not report.subroutines:
        raise PQFError(
            "A report stored by an earlier version has no breakdown. "
            "Call estimate on the circuit again."
        )
    # Stored as JSON, the entries may have been sorted.
    called = {name for callees in (report.call_graph or {}).values() for name in callees}
    name = next(name for name in report.subroutines if name not in called)
    return _Node((name,), 1, report.expected_count)


def _callees(report: _Shares, node: _Node) -> list[_Node]:
    """Return a node's callees, most expensive first, as if all calls of a name were alike."""
    name = node.path[-1]
    edges, entry = (report.call_graph or {}).get(name, {}), (report.subroutines or {})[name]
    of_calls = 1 if node.calls == entry["calls"] else node.calls / entry["calls"]
    below = max(entry["count"], sum(edge["count"] for edge in edges.values()))
    found = [
        _Node((*node.path, callee), e["calls"] * of_calls, e["count"] * node.total / (below or 1))
        for callee, e in edges.items()
        if callee not in node.path
    ]
    return sorted(found, key=lambda each: -each.total)


def _number(count: float) -> str:
    return f"{count:,.1f}" if count < 1e6 else f"{count:,.0f}" if count < 1e15 else f"{count:.4e}"
