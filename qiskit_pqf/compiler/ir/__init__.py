"""The one program form: a call graph of blocks. Start at `_program`."""
