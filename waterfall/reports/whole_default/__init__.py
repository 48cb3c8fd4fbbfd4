"""One report for the whole default, as a PDF and a workbook."""
