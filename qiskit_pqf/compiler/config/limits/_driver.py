"""Limits on which strategies are run, and which are planned."""

# driver/_choice.py

STRATEGY_PRICE_MARGIN = 1.25
"""A result that costs this much more than another at typical prices is not synthesised."""

STRATEGY_HOPELESS = 8
"""Controls that cost this many times the whole circuit with ANDs are not written out to lose."""

# driver/_objective.py

OBJECTIVE_MOST_WORK = 40_000
"""Every workspace is tried while their number times the program's steps is within this. That is a
few seconds. Past it, 1, 2, 3, 4, 6, 8, 12 and so on are tried, and then ever closer to the best."""

OBJECTIVE_HOPELESS = 2
"""Once a workspace is this many times worse than a larger one, smaller ones are not tried."""

# driver/_qiskit_pipeline.py

QISKIT_PIPELINE_MOST_ROTATIONS, QISKIT_PIPELINE_MOST_GATES = 3_000, 600_000
"""Qiskit builds the whole circuit, which within these takes a few seconds."""

QISKIT_PIPELINE_ERRORS = (1e-12, 0.1)
"""Qiskit holds angles as floats, so it cannot keep an error far below the first."""

QISKIT_PIPELINE_CACHE_SHARE = 1e-4
"""Qiskit may take close angles as equal. This keeps that far below the error of synthesis."""

# driver/_shortlist.py

SHORTLIST_LONG = 2_000
"""With fewer rotations than this, the pass takes under half a second, and is simply run."""

SHORTLIST_STEPS_FOR_A_ROTATION = 50
"""Passing over this many other steps takes as long as batching one rotation."""

SHORTLIST_FEW_SAMPLES, SHORTLIST_MANY_SAMPLES = 2, 24
"""Excerpts for a first forecast, and for a close call."""

SHORTLIST_CLEAR = 1.5
"""A few samples settle the matter if they put one result this many times above another."""

SHORTLIST_LEAST_GAIN = 0.01
"""A smaller forecast saving is within the noise of the samples."""

# driver/_toffolis.py

SPELLED_TOFFOLIS_FEW = 0.02
"""Other T gates that are a smaller share of the count than this are taken not to merge."""

# driver/_warnings.py

WARNINGS_NOTICEABLE = 1.01
"""Typical prices are no surer than this."""
