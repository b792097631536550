"""Free bodies."""
