"""From OpenQASM text to statements."""
