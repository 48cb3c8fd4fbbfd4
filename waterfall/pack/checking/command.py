"""`dms checkpack`: a regulator's check of an evidence pack, with no database and no settings."""

import re
import sys

from auctions.rules.field_reader import printable
from dmsite.arguments import RefusingParser
from dmsite.conf import limits
from dmsite.errors import require
from waterfall.pack.checking.archive import FailedCheck, Pack, open_zip
from waterfall.pack.checking.evidence import evidence_errors
from waterfall.pack.layout import Manifest


def main(arguments: list[str]) -> int:
    parser = RefusingParser(
        "dms checkpack",
        description="Check an evidence pack: its signatures and digests, that each case holds the receipted bids, "
        "and that the results and the ledger replay. This works offline.",
    )
    parser.add_argument("path", metavar="FILE.zip", help="the evidence pack")
    parser.add_argument(
        "--key",
        required=True,
        action="append",
        metavar="HEX",
        help="the clearing house's public key; repeat it if there have been several",
    )
    options = parser.parse_args(arguments)
    keys = [key.strip() for key in options.key]
    require(
        all(re.fullmatch("[0-9a-fA-F]{64}", key) for key in keys),
        "A public key is 64 hexadecimal digits.",
        "--key",
    )
    with open_zip(options.path) as archive:
        try:
            pack = Pack(archive, keys)
        except FailedCheck as failure:
            return _fail([str(failure)])
        if errors := list(dict.fromkeys([*pack.file_errors(), *evidence_errors(pack)])):
            return _fail(errors)
    print(_success_message(pack.manifest))
    return 0


def _fail(errors: list[str]) -> int:
    more = len(errors) - limits.ERRORS_LISTED
    print(
        *errors[: limits.ERRORS_LISTED],
        *([f"And {more:,} more."] if more > 0 else []),
        sep="\n",
        file=sys.stderr,
    )
    return 1


def _success_message(manifest: Manifest) -> str:
    results = sum(auction["results"] for auction in manifest["auctions"])
    return (
        f"Good. {printable(manifest['clearing_house'])} signed this pack for the "
        f"{'DRILL ' if manifest['drill'] else ''}default of {printable(manifest['defaulter'])}, "
        f"as of {manifest['as_of']}. Each case holds the receipted bids, and the results and the ledger replay.\n"
        f"Files: {len(manifest['files']):,}. Released results: {results:,}. "
        f"Audit log head: {manifest['log_number']}:{manifest['log_hash']}"
    )
