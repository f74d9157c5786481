"""Rounds, fallback, mixing, their cost and their error bound. Private."""
