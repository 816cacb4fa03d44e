"""What can go wrong. Each message names the cause and the next step."""


class LevelbookError(Exception):
    """The base of every error that levelbook raises on purpose. The book is as it was."""


class Refused(LevelbookError):
    """A rule forbids it, or a check failed. The command line exits 1."""


class BadInput(LevelbookError):
    """Bad usage, or a file that cannot be read. The command line exits 2."""


class Unavailable(LevelbookError):
    """The book is busy, full or out of reach. The command line exits 1."""


class MissingInput(Refused):
    """A level needs something that the book does not hold."""
