"""The one error that users are meant to see."""


class InputError(ValueError):
    """Raised for bad input. Its message names the file or option and the cause, a line a fault."""
