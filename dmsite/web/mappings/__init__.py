"""The mapping step that the imports of members, positions and bids share."""
