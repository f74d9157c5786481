"""Limits on inlining, repeats and loops."""

# ir/_branches.py

BRANCHES_MOST_WAITING = 16
"""Conditions that are kept in mind at once, which keeps the work linear."""

# ir/_conjugation.py

CONJUGATION_ROTATION, CONJUGATION_CLIFFORD, CONJUGATION_FLIP = 10, 2, 1
"""About what a control costs on a gate. On a controlled X it is one AND, often shared."""

CONJUGATION_EFFORT = 8
"""Comparisons for each gate in the search for mirror images, which keeps it linear."""

CONJUGATION_MOST_NESTED = 3
"""How often V is searched in turn. Each time doubles the passes over the gates."""

# ir/_loops.py

LOOP_MOST_INLINED = 16_384
"""Steps that a part which runs once may add to the program. A longer one is a subroutine."""

LOOP_FEWEST_RUNS = 8
"""A ``for`` loop of the user's whose body runs less often in a shot keeps its shape."""

# ir/_modifiers.py

MODIFIERS_MOST_COMPARED = 16_384
"""Gates that are listed to find U·V·U⁻¹ in one block. Beyond that, calls are compared whole."""

# ir/_outlining.py

INLINING_BUDGET = 200_000
"""Steps that inlining may always make. The passes get through them in a second or two."""

OUTLINING_GROWTH = 2
"""It may also make this many for each step that the smallest form of the program has."""

INLINED_UP_TO = (16_384, 4_096, 1_024, 256, 64)
"""The sizes that are tried, in turn, for the largest gate to inline. The last is always inlined."""

LONG_LOOP = 50_000
"""Below this many steps, writing a repetition out is quick, and merges best."""

FEWEST_PASSES = 16
"""A repetition with more steps and passes than these is a loop, even within the budget."""

OUTLINING_SHORT = 2_048
"""The body of such a loop is compiled once, so any longer repetition of it is a loop too."""

OUTLINING_LONG_WRAPPER = 256
"""A named gate with this many steps around calls of subroutines is worth compiling once too."""

# ir/_repeats.py

REPEATS_PERIODS_TRIED = 8
"""A period is found from any named call that stands at most this often in it."""

# passes/_unrolling.py

UNROLLING_GATES_IN_A_BODY = 1_024
"""Rotations and controlled gates. The few batches that an edge cuts are then about 1% of them."""

UNROLLING_MOST_STEPS = 16_384
"""Steps in an unrolled body, which every later pass must go through."""

UNROLLING_FEWEST_PASSES = 8
"""A body still runs this often, so the result is far shorter than the circuit written out."""

# passes/merging/_loops.py

LOOP_ROTATION_NEGLIGIBLE = 0.005
"""The share of a pass's cost that its edge may lose."""

LOOP_ROTATION_LONGEST_SQUARED = 32_768
"""Steps in a body. Each squaring is merged anew, and is emitted."""

LOOP_ROTATION_ON_TWO_QUBITS = 32
"""Twice the rotations that two qubits need. If resynthesis has left this many, it will not help."""
