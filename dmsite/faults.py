"""The released import path of `Refused`."""

from dmsite.errors import Refused

__all__ = ["Refused"]
