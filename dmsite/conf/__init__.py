"""Configuration: the environment, paths, start-up and limits."""
