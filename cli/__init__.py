"""The click commands: they parse flags, call the API and show progress."""
