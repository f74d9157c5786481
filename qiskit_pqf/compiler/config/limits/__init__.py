"""The tuned limits, each with its reason, by area."""
