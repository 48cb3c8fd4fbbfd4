"""One function for each thing that a person does: it checks, writes and audits in one transaction."""
