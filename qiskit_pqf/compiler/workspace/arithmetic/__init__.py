"""Circuits of ANDs for whole operations: sums, products, comparisons and lookups."""
