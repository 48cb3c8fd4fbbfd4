"""The processes behind `dms serve` and `dms worker`."""
