"""What is owed after a charge: calls, payments and each firm's account."""
