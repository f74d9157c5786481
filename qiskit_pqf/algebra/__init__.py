"""Rings, norm equations, angles and precision. Private."""
