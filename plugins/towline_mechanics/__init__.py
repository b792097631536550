"""The one rigid body and the one law of contact, for the built-in plugins. It is no part of the public API."""
