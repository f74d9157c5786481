"""Functions from a program to an equal one that costs less."""
