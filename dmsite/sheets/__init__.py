"""Tables in and out: one reader for CSV, XLSX and pasted text, and one writer."""
