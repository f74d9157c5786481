"""The one exception that this package raises on purpose."""


class PQFError(ValueError):
    """An input was refused, or a result failed its own error check."""
