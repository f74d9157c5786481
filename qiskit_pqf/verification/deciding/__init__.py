"""Three ways to decide whether two programs are the same operation."""
