"""Toffoli gates and controls as ANDs, which cost four T gates and are undone for none."""
