"""The questions that one reading raises, with the answers that its mapping gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from hashlib import sha256

from dmsite.sheets.grid import SheetRow
from dmsite.sheets.mapping import Mapping, Question


@dataclass
class Questions:
    mapping: Mapping
    asked: dict[str, Question] = field(default_factory=dict)

    def ask(self, key: str, text: str, options: Sequence[tuple[str, str]]) -> str:
        """The answer. While there is none, the first option, so that the file's other errors are found."""
        answer = self.mapping.answers.get(key)
        if answer not in dict(options):
            answer = None
        # Several sheets may raise the same question, and it stays open until it is settled for each.
        if key not in self.asked or (answer is None and self.asked[key].answer is not None):
            self.asked[key] = Question(key, text, list(options), answer)
        return answer or next((value for value, _ in options), "")

    def is_open(self, key: str) -> bool:
        return key in self.asked and self.asked[key].answer is None


def question_key(subject: str, rows: Iterable[SheetRow]) -> str:
    """A key that fits only these very rows, so that a saved answer never settles another file's."""
    held = repr([(row.number, [str(cell) for cell in row.cells.values()]) for row in rows])
    return f"{subject}:{sha256(held.encode()).hexdigest()[:10]}"
