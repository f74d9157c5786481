"""Hamming-weight phasing is tested alone. The tests of multiplexing cover the two together."""

from contextlib import nullcontext

import pytest

from tests.compiler.passes.multiplexing.circuits import without_multiplexing

OF_THE_WHOLE_COMPILER = {"test_the_spelling_matters_little"}


@pytest.fixture(autouse=True)
def _alone(request):
    is_whole = request.node.originalname in OF_THE_WHOLE_COMPILER
    with nullcontext() if is_whole else without_multiplexing():
        yield
