"""Limits on Hamming-weight phasing, multiplexing and lookups."""

# analysis/_segments.py

SEGMENTS_LONGEST = 1 << 13
"""Rotations in a segment. Each has a mask of the others, so the bound keeps the work linear."""

# cost/_calibrated.py

CALIBRATED_SAMPLE = 8
"""Angles that the model is fitted to. Their counts differ by a few gates, so few are enough."""

# passes/hamming_weight/_batches.py

ADDER_ROW_BIAS = 1.3
"""A batch that takes more than a row leaves gaps in later ones, so it must be this much cheaper."""

ADDER_WIDE = 32
"""Of this many ready rotations, a few can wait for the next batch. That saves 2% on a long ring."""

ADDER_HEAVY = 1
"""Gates spent on moving axes, for each step held back, beyond which those steps are written."""

# passes/hamming_weight/_catalysts.py

CATALYSTS_CARRY_COLUMNS = 12
"""Columns above a family's own, which only carries reach."""

CATALYSTS_PATIENCE = 2
"""Trials with fewer catalysts that may gain nothing in a row."""

# passes/hamming_weight/_families.py

FAMILIES_WIDEST_MATCH = 1e-4
"""Doubling magnifies rounding. Allowing for more than this would only find matches by chance."""

FAMILIES_LONGEST_GAP = 6
"""Doublings between two neighbours in a family. The carries of 64 bits reach that far."""

FAMILIES_LONGEST_GAP_TO_CLIFFORD = 12
"""From further below, the ANDs up to a Clifford angle cost more than a rotation."""

FAMILIES_MOST_COLUMNS = 200
"""Doublings in one family. A longer chain is cut, which bounds the recursion over columns."""

# passes/hamming_weight/_rewrite.py

PHASING_LIKELY_IN_A_BATCH = 1.1
"""Not every batch is full, so a rotation costs about this much more than in a wide layer."""

PHASING_MANY_FAMILIES = 1_000
"""With more families than this, the search for catalysts is the slowest part of the pass."""

PHASING_LEAST_GAIN = 0.02
"""Beside multiplexing, a search among so many families must promise to save this share."""

# passes/hamming_weight/_survey.py

SURVEY_LONG = 1 << 12
"""Rotations in a segment that is long enough to stand for others like it."""

SURVEY_MOST_SURVEYED = 2
"""Of the long segments with the same families, the first few stand for all."""

# passes/hamming_weight/_trees.py

TREES_FEW_COLUMNS = 6
"""Up to this many columns, several sizes of a batch are tried; with more, the largest does well."""

# passes/lookups/_choice.py

LOOKUP_BUDGET_SHARE = 1 / 4
"""Under `total_epsilon`, a table may take this much of the error of the rotations it replaces."""

# passes/lookups/_tables.py

LOOKUP_MOST_ADDITIONS = 4
"""An entry is added in at most this many parts: the carry of each runs to the top."""

# passes/multiplexing/_batches.py

BATCH_LEAST_WINDOW, BATCH_DENSE_WINDOW, BATCH_WINDOW_GROWTH = 48, 2048, 16
"""How many ready rotations a step looks at: at least; on coming to a dense layer; and for each that
the step before it took. That keeps the work linear."""

# passes/multiplexing/_excerpts.py

EXCERPTS_LEAST_PERIOD = 512
"""Rotations in a segment that recurs. A cut costs about one batch, and so 0.4% at this size."""

EXCERPTS_TRIES = 4
"""So many later copies of a rotation are tried as the end of a period."""

# passes/multiplexing/_forecast.py

FORECAST_SAMPLE = 128
"""Rotations in a sample: enough for two full batches on an address of six bits."""

# passes/multiplexing/_prices.py

BATCH_MOST_ADDRESS_BITS = 10
"""A batch has about 2^k/3 CNOTs for each T gate, and its check takes time in 4^k."""

# passes/multiplexing/_spans.py

ADDRESS_CANDIDATES = 48
"""So many of the heaviest cosets, and of the oldest, are tried as the next to join the seed's."""

ADDRESS_SHARED, ADDRESS_ALONE = 0.5, 1e-4
"""The weight of the other cosets beside the seed's, in two ways to grow. Many batches on a large
address win when there are qubits for it, and otherwise one full batch does."""

ADDRESS_SLOTS_FOR_A_KEY = 128
"""The size of a hash table, so that under 1% of its keys collide."""

ADDRESS_PATIENCE = 2
"""Growth stops after this many bits that bring no better choice."""

# passes/multiplexing/_writing.py

BATCH_QUBITS_FOR_A_STEP = 8
"""A new tableau takes about as long for this many qubits as following one step does."""
