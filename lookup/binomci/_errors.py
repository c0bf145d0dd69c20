"""The exceptions and the warning that binomci raises besides the built-in ones."""


class OutOfRangeError(ValueError, LookupError):
    """No table answers the request, and computing it live is turned off."""


class DamagedTableError(OutOfRangeError):
    """A table file or manifest is missing or is not what it should be."""


class FormatVersionError(ValueError):
    """A folder of tables was written in a format newer than this release reads."""


class DamagedTableWarning(UserWarning):
    """A table file or manifest could not be used, and the answer came from elsewhere."""


# Tracebacks and pickles should carry the public names.
for _kind in (OutOfRangeError, DamagedTableError, FormatVersionError, DamagedTableWarning):
    _kind.__module__ = "binomci"
