"""The intermediate form: blocks, steps, fragments, jumps and Pauli frames."""
