"""The exceptions that a user is meant to read, as opposed to those that mean "mho is wrong"."""


class InputError(ValueError):
    """Bad input. The message names the file, the place and the remedy, and is shown to the user as it is."""


class ToolError(RuntimeError):
    """A compiler, a simulator or an FPGA tool failed on input that should have worked."""
