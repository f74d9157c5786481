"""Limits on the error budget, and forecasts of size."""

# planning/_ahead.py

AHEAD_WHILE_LOWERING, AHEAD_UNTIL_REDUCED = 0.3, 0.85
"""The share of a circuit's angles that one thread gets through in that time."""

AHEAD_FIRST_PART = 8
"""One in so many of the first angles keeps the threads busy while the others are prepared."""

AHEAD_MOST_READ = 50_000
"""Instructions that are read for angles before lowering, which waits meanwhile."""

# planning/_knapsack.py

KNAPSACK_CORE = 96
"""How many lots the dynamic program may move. All others are far from a tie."""

KNAPSACK_MOST_STATES = 1000
"""Partial choices kept by the exact search. The bound keeps its time linear in the angles."""

# planning/_limits.py

SIZE_SAMPLE = 8
"""Rotations that are synthesised to forecast a size. Their sizes differ little."""

SIZE_FORECAST_MARGIN = 1.25
"""A forecast from a sample refuses only this far past the limit; nearer, the true size decides."""

SIZE_EXCERPT = 10_000
"""Instructions in an excerpt, which takes about a tenth of a second to merge."""

SIZE_MIN_EXCERPTS = 10
"""A circuit of fewer excerpts is merged whole about as quickly."""

SIZE_EXCERPT_MARGIN = 4
"""Excerpts miss the merges that reach beyond them, so they refuse only this far past the limit."""

SIZE_MAX_GATES_PER_COUNT = 40
"""A generous bound on a round's instructions for each gate in a typical count."""

# planning/_spending.py

SPENDING_CAUTIONS, SPENDING_MOST_TRIES = (0.25, 0.5, 1.4, 2, 4, 16), 20
"""Only a circuit with branches needs more than one try."""

# planning/_tabulation.py

TABULATION_SEARCHES, TABULATION_SEARCHES_EACH = 1600, 1.5
"""Further searches: this many in all, or so many for each angle if that is more. The whole then
takes under three times as long as equal shares, or about a second longer."""

TABULATION_LEVELS = 8
"""Errors are tried on one grid for all budgets, with so many levels to a factor of 2."""

TABULATION_SMALL_ANGLE_FACTOR = 0.6
"""With mixing, an angle θ from an exact one takes about this share of θ²/ε typical rotations."""

TABULATION_DROP_MARGIN = 3
"""Dropping a rotation is tried if the model has it cost under this many times keeping it."""

# planning/reuse/_paths.py

PATHS_MAX_PATHS = 4096
"""A protocol of ours has far fewer paths, so more show that the steps are no protocol."""
