"""Write a compiled circuit as text, piece by piece, without building it."""
