"""Recognise, by their gates, the protocols of an earlier compilation."""
