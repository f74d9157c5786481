"""Check a compiled circuit against its source. Nothing here imports the compiler."""
