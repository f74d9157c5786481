import pytest

from qiskit_pqf.compiler.ir import _loops, _outlining


@pytest.fixture
def keep_calls(monkeypatch):
    """Return what shrinks the inliner's budget, so that a small circuit keeps its calls."""

    def shrink(limit=2, inlined_parts=0):
        for name, value in {
            "BUDGET": 0,
            "_GROWTH": 1,
            "INLINED_UP_TO": (limit,),
            "LONG_LOOP": 4,
            "FEWEST_PASSES": 2,
            "_SHORT": 0,
        }.items():
            monkeypatch.setattr(_outlining, name, value)
        monkeypatch.setattr(_loops, "_MOST_INLINED", inlined_parts)

    return shrink
