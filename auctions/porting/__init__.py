"""Moving a customer account of the defaulter to another member."""
