import pytest

from qiskit_pqf.compiler.ir import _loops, _outlining


@pytest.fixture
def keep_calls(monkeypatch):
    """Return what shrinks the inliner's budget, so that a small circuit keeps its calls."""

    def shrink(limit=2, inlined_parts=0):
        for name, value in {
            "INLINING_BUDGET": 0,
            "OUTLINING_GROWTH": 1,
            "INLINED_UP_TO": (limit,),
            "LONG_LOOP": 4,
            "FEWEST_PASSES": 2,
            "OUTLINING_SHORT": 0,
        }.items():
            monkeypatch.setattr(_outlining, name, value)
        monkeypatch.setattr(_loops, "LOOP_MOST_INLINED", inlined_parts)

    return shrink
