"""One function for each thing that a person does: it checks, writes, audits and tells in one transaction."""
