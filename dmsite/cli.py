"""The `dms` command: Django's management commands, and a few that run without settings or a database."""

import os
import sys
from difflib import get_close_matches
from pkgutil import resolve_name

from dmsite.errors import Refused

STANDALONE_COMMANDS = {
    "demo": "waterfall.demo.command:main",
    "checkreceipt": "auctions.bidding.checkreceipt_command:main",
    "checkpack": "waterfall.pack.checking.command:main",
    "replay": "waterfall.replay_command:main",
    "check": "auctions.files.check_command:main",
}
USAGE = """\
Usage: dms COMMAND, or dms COMMAND --help

  demo             serve a made-up clearing house
  serve            migrate, then serve the site
  worker           do the background work on Celery (with REDIS_URL)
  firstmanager     create the first manager
  resetmanager     reset the sign-in of a manager who is locked out
  approveaccess    stand in for the second manager, when only one is left
  drill            start a rehearsal from a case file
  replay           work out the result of a case file
  check            print a file of bids, members, people or positions as it is read
  verify           check the audit log, the receipts and the released results
  checkreceipt     check a receipt against the clearing house's public key, offline
  checkpack        check an evidence pack against that key, offline
  publickey        print the key with which firms check their receipts
  backup           write the database to a file
  restore          load a backup into an empty database
  rotatekey        replace the master key, with the services stopped
  acknowledgeloss  end the alarm after the audit log has gone backwards

Django's own commands work too: dms help --commands lists them."""


def main() -> None:
    name, *arguments = sys.argv[1:] or ["help"]
    try:
        sys.exit(_run(name, arguments))
    except Refused as refusal:
        print(refusal, file=sys.stderr)
        sys.exit(2)
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader has what it wanted. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except Exception as error:
        if not (message := _database_error(error)):
            raise
        print(message, file=sys.stderr)
        sys.exit(2)


def _run(name: str, arguments: list[str]) -> int | None:
    if name in ("help", "--help", "-h") and not arguments:
        print(USAGE)
    elif name in ("version", "--version"):
        from importlib.metadata import version

        print(version("ccp-dms"))
    # With options alone, `check` is Django's own.
    elif name in STANDALONE_COMMANDS and not (
        name == "check" and (not arguments or arguments[0].startswith("-"))
    ):
        status: int | None = resolve_name(STANDALONE_COMMANDS[name])(arguments)
        return status
    else:
        _run_in_django(name, arguments)
    return None


def _run_in_django(name: str, arguments: list[str]) -> None:
    import django
    from django.core.management import execute_from_command_line, get_commands

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "dmsite.settings")
    if not any(argument.startswith("--settings") for argument in arguments):
        django.setup()
        if name not in (known := ["help", *get_commands(), *STANDALONE_COMMANDS]):
            hint = "".join(f" Did you mean {near}?" for near in get_close_matches(name, known, n=1))
            raise Refused(f"There is no command {name!r}.{hint} `dms help` lists them.")
        _check_arguments(name, arguments)
    execute_from_command_line(["dms", name, *arguments])


def _check_arguments(name: str, arguments: list[str]) -> None:
    """One line for a wrong argument, where Django would print its whole usage."""
    from django.core.management import CommandError, get_commands, load_command_class

    if app := get_commands().get(name):
        try:
            load_command_class(app, name).create_parser("dms", name).parse_args(arguments)
        except CommandError as error:
            raise Refused(
                f"dms {name}: {str(error).removeprefix('Error: ')}. See `dms {name} --help`."
            ) from None


def _database_error(error: Exception) -> str:
    """The line for a database that is out of reach or unreadable, as opposed to an error of ours."""
    from django import db

    kinds = (db.OperationalError, db.InterfaceError, db.DatabaseError, db.ProgrammingError)
    if type(error) not in (*kinds, db.NotSupportedError):
        return ""
    where = "named by DATABASE_URL" if os.environ.get("DATABASE_URL") else "in DMS_HOME"
    cause = str(error).strip().partition("\n")[0]
    return f"The database {where} cannot be used: {' '.join(cause.split())}"
