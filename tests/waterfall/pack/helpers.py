"""Packs, made by the scheduler, then taken apart and put together again."""

import hashlib
import io
import json
import warnings
from contextlib import redirect_stderr, redirect_stdout
from zipfile import ZIP_DEFLATED, ZipFile

from dmsite.errors import Refused
from dmsite.records import canonical, keys
from waterfall.pack import jobs
from waterfall.pack.actions import open_file, request_file
from waterfall.pack.checking.command import main


def run_job():
    for pk in list(jobs.MAKE.due()):
        jobs.MAKE.run(pk)


def made(house, kind, extension):
    request_file(house.default, kind, by=house.manager)
    run_job()
    return b"".join(
        open_file(request_file(house.default, kind, by=house.manager), extension, by=house.manager)
    )


def unzipped(content):
    with ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def pack_files(house):
    return unzipped(made(house, "pack", "zip"))


def zipped(files, *more, method=ZIP_DEFLATED):
    content = io.BytesIO()
    with ZipFile(content, "w", method) as archive, warnings.catch_warnings(action="ignore"):
        for name, each in [*files.items(), *more]:
            archive.writestr(name, each)
    return content.getvalue()


def signed_again(files, **changes):
    """As a clearing house that changed its own files would sign them."""
    listed = {
        name: {"size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for name, content in files.items()
        if not name.startswith("manifest.")
    }
    manifest = json.loads(files["manifest.json"]) | {"files": listed} | changes
    return files | {
        "manifest.json": canonical.dumps(manifest).encode(),
        "manifest.sig": f"{keys.sign(manifest)}\n".encode(),
    }


def check(folder, pack, key=None):
    """The exit status, and the lines of errors."""
    (path := folder / "pack.zip").write_bytes(pack if isinstance(pack, bytes) else zipped(pack))
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()) as errors:
            return main([str(path), "--key", key or keys.public_key()]), errors.getvalue().splitlines()
    except Refused as refusal:
        return 2, str(refusal).splitlines()
