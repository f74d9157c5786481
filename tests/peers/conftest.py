"""Tests against other tools, which `make test-peers` installs and runs."""

import os

import pytest

from tests.peers.exports import Exports

# The QDK reads this as it is imported.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"


@pytest.fixture
def exports(tmp_path):
    return Exports(tmp_path)
