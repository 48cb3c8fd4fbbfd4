"""Tables in and out: one reader for CSV, XLSX and pasted text, and one writer."""

from dmsite.sheets.reading import Reading

__all__ = ["Reading"]
