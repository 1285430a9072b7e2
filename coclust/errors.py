"""The errors that callers may want to catch."""


class NotApplicable(ValueError):
    """The method asked for by name does not cover this instance."""


class DoubtfulReading(UserWarning):
    """A file was read, but the matrix may not be the one that was meant."""


class TooLarge(MemoryError):
    """The work would not fit in memory, and was refused before it began."""


class DataUnavailable(OSError):
    """A real data set is not on this machine and cannot be downloaded."""


class InvalidCertificate(ValueError):
    """The certificate does not prove what it says about this matrix."""
