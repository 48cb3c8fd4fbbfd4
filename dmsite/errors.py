"""How anything says no. Plain Python, so that the rules and the file readers use it too."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Fault:
    message: str
    field: str = ""
    """Where it is: a form field, a path such as `bids[2].size`, or a cell."""

    def __str__(self) -> str:
        return f"{self.field}: {self.message}" if self.field else self.message


class Refused(ValueError):
    """The input or the action is refused, for all of these reasons, and nothing has changed."""

    def __init__(self, *faults: Fault | str) -> None:
        self.faults = [Fault(fault) if isinstance(fault, str) else fault for fault in faults]
        super().__init__("\n".join(map(str, self.faults)))


class Conflict(Refused):
    """Refused for when it came, not for what it holds: out of time, out of state, or overtaken."""


def require(condition: object, message: str, field: str = "") -> None:
    if not condition:
        raise Refused(Fault(message, field))


def refuse_any(faults: Iterable[Fault | str]) -> None:
    if found := list(faults):
        raise Refused(*found)
