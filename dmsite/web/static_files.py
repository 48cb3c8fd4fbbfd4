"""Static files are served from the package as they are, with no collecting step."""

import hashlib
from functools import cache
from pathlib import Path

from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage


@cache
def _version(name: str) -> str:
    path = finders.find(name)
    return f"?v={hashlib.sha256(Path(path).read_bytes()).hexdigest()[:12]}" if path else ""


class VersionedStaticStorage(StaticFilesStorage):
    """A file's address changes with its content, so no browser keeps an old one after an upgrade."""

    def url(self, name: str | None) -> str:
        return super().url(name) + (_version(name) if name else "")
