"""Our own rules for the gates of Qiskit's library. `_classes` says which gate has which."""
