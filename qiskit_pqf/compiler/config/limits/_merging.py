"""Limits on merging, snapping and resynthesis."""

# analysis/_tableau.py

WINDOW = 1 << 15
"""A rotation can reach back past at least this many others. The bound keeps the work linear."""

# cost/_prices.py

SNAP_NOISE_SHARE = 1 / 256
"""The share of a rotation's error that one snap may take."""

# passes/merging/_blocks.py

MERGING_OPTIONAL_SHARE = 1 / 16
"""The share of the whole error that resynthesis may take."""

MERGING_LONGEST_RECALLED = 2_000
"""Steps in a body whose result is kept for equal bodies. A longer one rarely recurs."""

MERGING_FEW_TYPED = 1 / 16
"""A smaller share of the inexact rotations is not worth a second reduction."""

# passes/merging/_reduce.py

RESYNTHESIS_SHORT = 20_000
"""Rotations in a block. Up to here, resynthesis may make any number of new angles."""

RESYNTHESIS_NEW_FORMS = 2_000
"""New forms that any long block may gain, beside those for each of its angles."""

RESYNTHESIS_NEW_FORMS_PER_ANGLE = 4
"""Each new angle must be synthesised, so a long block that repeats a few may not gain many."""

RESYNTHESIS_SURE_SAVING = 2.5
"""Rotations that a Cartan form must save to pay for the outer gates that it may add."""

RESYNTHESIS_TRIALS = 4
"""Excerpts on which doubtful Cartan forms are tried, spread evenly over a block."""

RESYNTHESIS_TRIAL_STRETCHES = 64
"""Two-qubit blocks in such an excerpt: enough for forms to pass rotations on to each other."""

RESYNTHESIS_MANY_STRETCHES = 1_000
"""With more distinct stretches, doubtful Cartan forms must first gain on one of a few excerpts."""

# passes/merging/_runs.py

RUNS_PASSED_ON = 0.25
"""What a rotation is likely to add to the run that absorbs it, as a share of its cost."""

RUNS_MANY_FORMS = 256
"""Past this many, a tie between Euler forms goes to the one that makes fewest new angles."""

# passes/merging/_snapping.py

SNAPPING_SAME_SHARE = 1 / 16
"""Angles are taken as the same within this share of the noise."""

SNAPPING_TYPED_WITHIN = 1e-4
"""Takes in 3.1416, 1.5708 and 0.7854, but not 1.57 or 0.785, which may well be meant."""
