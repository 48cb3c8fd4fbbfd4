"""The errors that refuse an input or an action. Plain Python, so that the rules and the file readers use it too."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class FieldError:
    message: str
    field: str = ""
    """Where it is: a form field, a path such as `bids[2].size`, or a cell."""

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Refused(ValueError):
    """The input or the action is refused, for all of these reasons, and nothing has changed."""

    def __init__(self, *errors: FieldError | str) -> None:
        self.errors = [FieldError(error) if isinstance(error, str) else error for error in errors]
        super().__init__("\n".join(map(str, self.errors)))

    @property
    def faults(self) -> list[FieldError]:
        """The released name of `errors`."""
        return self.errors


class Conflict(Refused):
    """Refused because of its timing: too late, in the wrong state, or after someone else's change."""


def require(condition: object, message: str, field: str = "") -> None:
    if not condition:
        raise Refused(FieldError(message, field))


def raise_if_errors(errors: Iterable[FieldError | str]) -> None:
    if found := list(errors):
        raise Refused(*found)
