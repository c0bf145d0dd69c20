"""The exceptions and the warnings that binomci raises besides the built-in ones."""


class OutOfRangeError(ValueError, LookupError):
    """No table answers the request, and computing it live is turned off."""


class DamagedTableError(OutOfRangeError):
    """A table file or manifest is missing or is not what it should be."""


class FormatVersionError(ValueError):
    """A folder of tables was written in a format newer than this release reads."""


class DamagedTableWarning(UserWarning):
    """A table file or manifest could not be used, and the answer came from elsewhere."""


class ApproximationWarning(UserWarning):
    """A default that does not guarantee its level has found an effect in few events."""


class SlowCallWarning(UserWarning):
    """A comparison of two proportions that is about to start should take over five seconds."""
