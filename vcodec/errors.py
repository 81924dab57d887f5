"""The errors that vcodec raises. Each message is one line that names the cause."""


class Error(Exception):
    """Base of everything that bad input, a bad config or the environment can cause."""


class ConfigError(Error):
    """A config key or value is wrong."""


class InputError(Error):
    """An input cannot be read as video."""


class StreamError(InputError):
    """An H.266 stream is damaged or breaks a rule of the standard."""


class UnsupportedError(StreamError):
    """A stream uses something that the decoder lacks."""
