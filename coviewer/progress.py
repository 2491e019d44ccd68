"""How long work reports its progress, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float], None]
"""Called with the share done, from 0 to 1. It stops the work by raising `Cancelled`."""


class Cancelled(Exception):
    """The user no longer wants the result."""


def unreported(_share_done: float) -> None:
    """The progress of work that nobody watches."""


def within(progress: Progress, part: int, parts: int) -> Progress:
    """The progress of one of several equal parts."""
    return lambda share: progress((part + share) / parts)
