"""The folder that holds the SQLite database and the secrets. Settings read it, so it needs none."""

import os
import secrets
import tempfile
from pathlib import Path

import platformdirs


def home_folder() -> Path:
    folder = Path(os.environ.get("DMS_HOME") or platformdirs.user_data_path("ccp-dms")).expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder.resolve()


def secret_in(path: Path) -> str:
    """The secret in this file, which is made on first use and readable by its owner alone."""
    if not path.exists():
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        # Linking a finished file lets two processes that start together agree on one secret.
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_hex(32) + "\n")
            draft.flush()
            os.fsync(draft.fileno())
            try:
                os.link(draft.name, path)
            except FileExistsError:
                return path.read_text().strip()
    return path.read_text().strip()
