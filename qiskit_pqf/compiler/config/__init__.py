"""The options of a compilation, and the tuned limits."""
