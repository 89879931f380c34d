"""The exceptions."""


class InputError(ValueError):
    """The problem cannot be read or stated. The message names the place and the cause."""


class SolverError(RuntimeError):
    """A plugin, or lconvex itself, has failed."""


class VerificationError(SolverError):
    """A result is wrong, or cannot be proved right."""


class Declined(Exception):
    """Raised by a `Minimizer` for a local problem that it cannot solve exactly."""
