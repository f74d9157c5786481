"""From OpenQASM statements to a circuit."""
