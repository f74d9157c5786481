"""One sequence of T gates for a table of rotations; `docs/multiplexing.md` derives it."""
