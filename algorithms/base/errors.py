"""The one family of exceptions whose messages are meant for users."""


class RainAtlasError(Exception):
    """A refusal: the message names the cause and, where there is one, the way out."""


class InputError(RainAtlasError):
    """A file, layer or setting cannot be used."""


class OutputError(RainAtlasError):
    """A result could not be written. What stood at its path is intact."""


class Cancelled(RainAtlasError):
    """The user stopped the run."""
