"""Circuits from files.

One reader serves OpenQASM 2 and 3. The reference parser takes milliseconds for a statement, and
Qiskit's readers refuse much of what other tools write; the tests compare ours with both.
"""
