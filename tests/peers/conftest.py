"""Tests against other tools, which `make test-peers` installs and runs."""

import os

# The QDK reads this as it is imported.
os.environ["QDK_PYTHON_TELEMETRY"] = "none"
