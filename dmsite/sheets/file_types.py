"""Tells what a file is from its content, whatever it is called."""

import re

from dmsite.conf import limits
from dmsite.errors import Refused, require
from dmsite.sheets.decoding import decode
from dmsite.sheets.delimited import sheets_of_text
from dmsite.sheets.grid import Sheet
from dmsite.sheets.workbook import sheets_of_workbook

_OLD_OFFICE = b"\xd0\xcf\x11\xe0"
_NOT_TABLES = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"{\\rtf": "a word processor's document",
}
_MARKUP = re.compile(r"\ufeff?\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)


def open_sheets(content: bytes | str) -> list[Sheet]:
    too_large = f"The file is larger than the limit of {limits.UPLOAD_BYTES // 2**20} MB."
    require(len(content) <= limits.UPLOAD_BYTES, too_large)
    if isinstance(content, str):
        return sheets_of_text(content)
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return sheets_of_workbook(content)
    if content.startswith(_OLD_OFFICE):
        if "EncryptedPackage".encode("utf-16-le") in content:
            raise Refused("The workbook is encrypted. Save a copy without the password, and send that.")
        raise Refused("This is an old Office file, such as an .xls workbook. Save it as XLSX or CSV.")
    for signature, name in _NOT_TABLES.items():
        require(not content.startswith(signature), f"This is {name}. Send the table as XLSX or CSV.")
    text, encoding = decode(content)
    require(
        not _MARKUP.match(text), "This is a web page or XML. Open it in Excel, and save it as XLSX or CSV."
    )
    return sheets_of_text(text, (f"Read as text in {encoding}.",))
