"""Limits on ANDs, Toffoli gates and tables."""

# analysis/_selects.py

SELECTS_PATIENCE = 64
"""A run ends after this many steps for each qubit in which none of its gates comes."""

# analysis/_toffolis.py

TOFFOLI_MOST_PAIR_GATES = 16
"""The usual spellings have three to eight two-qubit gates, and routing on a line doubles that."""

TOFFOLI_LEAD = 7
"""A spelling has fewer two-qubit gates than this before its first T gate."""

# passes/_arithmetic.py

SHARED_CONTROLS_NEAR = 8
"""How many steps to look, each way, for another gate under the same controls."""

# passes/_logic.py

LOGIC_SMALL_TABLE = 32
"""A larger table is cheaper twice over than once as gates, so no sharing can pay."""

# passes/_tables.py

TABLE_WIDEST = 64
"""An address with more bits that vary has too few of its values to be a table."""

TABLE_CLEAR_GAIN = 0.75
"""Gates as they were written may merge with others, so a rough count must fall at least to this."""

# passes/ands/_chains.py

CHAINS_NEIGHBOURS = (1, -1, 2, -2, 3, -3, 4, -4)
"""The products, counted from one, that decide its order."""

CHAINS_MOST_PAIRED = 8
"""The pairs of more factors are too many to count, for the one AND that a pair saves."""

# passes/ands/_choice.py

AND_CHOICE_SWEEPS = 3
"""Rounds of the local search. It mostly stops sooner, and the bound keeps the work linear."""

# passes/ands/_lifting.py

LIFTING_MOST_CONTROLS = 8
"""A gate with k controls is written out in 2^k rotations, which no tool does for more."""

LIFTING_LEAST_SHARE = 1 / 64
"""A smaller share of a block's cost is not worth reducing the block a second time."""

# passes/ands/_rewrite.py

ANDS_MANY_PHASES = 4
"""Fewer controlled phases than this gain nothing from Hamming-weight phasing."""

ANDS_ALIKE = 1e-8
"""Angles that differ by about this much may prove equal."""
