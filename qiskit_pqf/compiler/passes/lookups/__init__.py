"""Tables of angles, loaded into clean qubits bit by bit and applied as one number."""
