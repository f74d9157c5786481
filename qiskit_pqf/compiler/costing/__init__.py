"""The error budget, a plan for each rotation, the report and the limits on size."""
