"""The argument parser of the commands that run without Django."""

from argparse import ArgumentParser
from typing import NoReturn

from dmsite.errors import Refused


class RefusingParser(ArgumentParser):
    """Bad arguments are refused in one line, like any other bad input."""

    def error(self, message: str) -> NoReturn:
        raise Refused(f"{self.prog}: {message}. See `{self.prog} --help`.")
