"""Write a circuit as text, piece by piece, so that a compiled one need not be built."""
