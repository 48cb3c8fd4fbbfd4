from dataclasses import dataclass
from datetime import datetime


@dataclass(frozen=True, slots=True)
class DashboardItem:
    """Something that needs one person's attention."""

    tag: str
    tone: str
    subject: str
    text: str
    link: str = ""
    label: str = ""
    due: datetime | None = None
    due_label: str = ""
