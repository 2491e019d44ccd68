"""Which records count, and how many subjects an inference needs."""

from dataclasses import dataclass
from numbers import Integral, Real

from coviewer.errors import CoviewerError

MIN_SUBJECTS_TO_TEST = 6
"""With fewer, even a method that wins in every subject has p over 0.05 by the sign test."""
MIN_SUBJECTS_TO_REFIT = 10
"""The combined estimator has seven numbers to fit, and one subject's pairs are much alike."""


@dataclass(frozen=True)
class Rules:
    min_pairs: int = 2
    """A record counts towards an error only with so many pairs. The thesis asks for 5."""
    excluded_kinds: tuple[str, ...] = ()
    """A record with an accepted episode of such a kind is left out, as for a balloon pump."""
    reference_error_percent: float = 10.0

    def __post_init__(self) -> None:
        if not isinstance(self.min_pairs, Integral) or self.min_pairs < 2:
            raise CoviewerError(
                f"The fewest pairs a record may have is given as {self.min_pairs!r}. "
                "One pair only sets the factor: give a whole number, 2 or more."
            )
        error = self.reference_error_percent
        if not isinstance(error, Real) or not 0 <= error <= 100:
            raise CoviewerError(
                f"The reference's error is given as {error!r}. Give a percentage from 0 to 100."
            )
        # NumPy's numbers pass the checks, but JSON cannot write them.
        object.__setattr__(self, "min_pairs", int(self.min_pairs))
        object.__setattr__(self, "reference_error_percent", float(error))
