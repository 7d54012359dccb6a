"""The page and the API browser."""
