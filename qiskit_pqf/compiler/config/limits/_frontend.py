"""Limits on what the frontend reads, and how hard it looks."""

# frontend/_limits.py

MAX_STEPS = 30_000_000
"""Steps in one block, unless `max_gates` is higher."""

MAX_DEPTH = 200
"""Definitions, modifiers and control flow inside each other."""

MAX_RUNS = 1e100
"""Gates in one shot. The report's variance must fit a float."""

NESTING_MAX_VARIANTS = 20_000
"""Sets of angles for the gates inside a very long one from OpenQASM 2. Qiskit builds each anew."""

# frontend/_resolver.py

RESOLVER_MOST_RECOGNISED, RESOLVER_GATE_SIZE = 2_048, 64
"""A definition is multiplied out only if nesting has not made it far longer than it is written."""

# frontend/rules/_derived.py

POWER_LONGEST_TURN = 1_000
"""A longer gate is not written out to see whether it is one turn about an axis."""

# frontend/rules/_numerical.py

MATRIX_WIDEST_COMPARED = 4
"""A wider sparse matrix is not also decomposed in the general way, which is slow and expensive."""

# frontend/rules/_states.py

STATES_LARGEST_CHECK = 1 << 12
"""The most amplitudes to compare Qiskit's circuit with. It takes about their square in time."""
