"""The searches for a round, by the value of the `search` option."""

from importlib import import_module

from qiskit_pqf.search._goal import RoundSearch

SEARCHES = {"lattice": "qiskit_pqf.search._lattice", "pslq": "qiskit_pqf.search._pslq"}


def round_search(name: str) -> RoundSearch:
    """Return the search called `name`, loading it on first use."""
    return import_module(SEARCHES[name]).find_round
