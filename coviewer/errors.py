"""The errors that users are meant to see."""

from collections.abc import Sequence


class CoviewerError(Exception):
    """Bad input. The message names the cause and the remedy."""


class ChoiceNeeded(CoviewerError):
    """A file can be read in several ways, and the keyword argument `option` settles which."""

    def __init__(self, message: str, option: str = "", choices: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.option = option
        self.choices = tuple(choices)
