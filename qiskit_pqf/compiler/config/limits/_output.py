"""Limits on emission and the report."""

# backend/_compact.py

COMPACT_MIN_GATES = 4
"""A shorter sequence says more as it stands than under a name."""

# backend/_routines.py

ROUTINES_MAX_NESTED_WIDTH = 8
"""A wider routine that is made of routines is written as those, which then share their gates."""

# report/_breakdown_shares.py

BREAKDOWN_MOST_COMPILED = 32
"""Gates that are compiled alone to find their shares. Each takes a compilation."""

BREAKDOWN_MOST_OF_A_NAME = 4
"""Of those, the most with one name, since such gates cost alike."""

BREAKDOWN_MOST_STEPS = 4_096
"""So many sources are compiled alone, up to this length. The others are scaled from their gates."""

BREAKDOWN_ALIKE = 1e-9
"""Angles and counts that differ by less than this differ by rounding alone."""

# report/_depth.py

DEPTH_MAX_PRUNED = 24
"""Pruning takes cubic time, and pays for the short routines that are used most."""

# report/_quantiles.py

MAX_EXACT_DEVIATION = 50_000
"""A wider sum needs arrays of millions, and is all but normal: it has 10^7 terms or more."""

QUANTILES_DIRECT_WORK = 200_000
"""Up to this many products, a direct convolution is quicker than Fourier transforms."""

QUANTILES_BATCH = 512
"""How many single terms are convolved side by side, as the rows of one array."""
