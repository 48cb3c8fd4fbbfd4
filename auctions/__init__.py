"""What is sold, and at what price: defaults, positions, lots, sealed bids and notices."""
