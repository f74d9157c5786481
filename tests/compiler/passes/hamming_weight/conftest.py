"""Hamming-weight phasing is tested alone. The tests of multiplexing cover the two together."""

import pytest

from tests.compiler.passes.multiplexing.circuits import without_multiplexing


@pytest.fixture(autouse=True)
def _alone():
    with without_multiplexing():
        yield
