"""The one exception that means "the input is wrong", as opposed to "mho is wrong"."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy, and is shown to the user as it is."""
