class Error(Exception):
    """The base of everything shoal raises. An exception from your own function reaches you unchanged."""


class InvalidInput(Error, ValueError):
    """A bad argument or return value. The message names it, and says what is allowed."""


class Unavailable(Error):
    """The back end or device cannot be used here. The message says why, and what to do."""
