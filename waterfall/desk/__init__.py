"""From the close to the proposal: what-ifs, scenarios and proposals."""
