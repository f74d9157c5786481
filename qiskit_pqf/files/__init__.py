"""OpenQASM and QPY, read and written."""
