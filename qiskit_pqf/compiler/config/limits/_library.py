"""Limits on the choice of a circuit for a known operation."""

# library/_multicontrol.py

MULTICONTROL_MOST_MULTIPLEXED_CONTROLS = 5
"""A multiplexed Rz has 2^k rotations, which past this always cost more than Toffoli gates."""

# library/_multiplexers.py

MULTIPLEXERS_FEWEST_ENTRIES = 8
"""A lookup costs about as much as four rotations, so a smaller table never gains from one."""

# library/arithmetic/_meanings.py

ARITHMETIC_WIDEST_SCHOOLBOOK = 8
"""Above this many bits, a product by signs costs least."""

ARITHMETIC_PATIENCE = 2
"""Clean qubits to give up in a row with no gain. Rows are batched greedily, so one may not show."""

# library/arithmetic/_ripple.py

RIPPLE_LONGEST_CASCADE = 4
"""Up to this many bits, an increment costs least as one multi-controlled X for each."""

# library/logic/_oracles.py

ORACLES_MOST_GATES = 200_000
"""More T gates take minutes to compile, and a few more clean qubits save nearly all of them."""

ORACLES_MOST_TABULATED = 20
"""Variables whose truth table, of 2^n bits, is still quick to build."""

ORACLES_MOST_SUBFUNCTIONS = 20_000
"""A truth table is searched for a sum of products only within these limits, about 0.1 s."""

# library/logic/_pebbling.py

PEBBLING_NARROW = 4
"""A product of up to this many factors or ANDs is cheap to take twice, and needs no qubit."""

# library/logic/_toffolis.py

TOFFOLI_NETWORK_SMALL = 64
"""A spelling may reach into a definition of up to this many steps, such as a standard gate's."""

# library/unitaries/_short_words.py

SHORT_WORDS_WIDEST = 3
"""Qubits of a matrix that is searched for a word. Each step takes time in 64^n."""

SHORT_WORDS_BEAM = 4
"""Words kept at each step. A greedy search often takes a wrong turn, and each word costs time."""

SHORT_WORDS_PATIENCE = 4
"""The search ends after this many turns that bring no smaller denominators."""

# library/unitaries/_sparse.py

SPARSE_NEGLIGIBLE = 1e-11
"""Smaller entries are left out of the pattern. The check counts them."""

SPARSE_NOISES = 16
"""How far from its matrix a circuit may be, in units of the noise of one angle."""

SPARSE_MOST_WORK = 1 << 25
"""A definition is multiplied out if its width is in `_WIDTHS` and steps·4^width is within this."""
