"""The search for frames whose listeners, jamming or power steps go beyond the base problem."""
