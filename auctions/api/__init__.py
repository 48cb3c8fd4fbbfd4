"""The API up to the close. `waterfall.api` adds the results and serves the whole."""
