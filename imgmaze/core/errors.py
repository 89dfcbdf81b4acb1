"""The one error that imgmaze raises for bad input."""


class ImgmazeError(Exception):
    """Bad input. The message is one sentence naming the file or option, the cause and the cure."""
