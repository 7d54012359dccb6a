"""Reading and writing users' files and terminals, for every feature."""
