"""The error budget, a protocol for each rotation, and the limits on size."""
