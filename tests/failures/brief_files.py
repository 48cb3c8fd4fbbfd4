"""Keeps the files that a process removes, so that a test can search those that exist only briefly."""

import os
import sys
import tempfile
from contextlib import suppress
from uuid import uuid4


def keep_removed_files(folder):
    """While the folder exists, each file gets a second name there just before it loses its first."""

    def keep(event, arguments):
        # A lock's holder tells by the number of its names whether it has been removed.
        if event == "os.remove" and not str(arguments[0]).endswith(".lock"):
            with suppress(OSError):
                os.link(
                    arguments[0], folder / uuid4().hex, src_dir_fd=None if arguments[1] < 0 else arguments[1]
                )

    # A spooled file would otherwise never have a name.
    tempfile._O_TMPFILE_WORKS = False
    sys.addaudithook(keep)
