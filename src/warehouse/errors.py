"""The one error that users are meant to see."""


class InputError(ValueError):
    """Raised for bad input. Its one-line message names the file or option, and the cause."""
