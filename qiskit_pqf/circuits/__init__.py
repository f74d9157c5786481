"""V and K gates, and a protocol as a circuit. Private."""
