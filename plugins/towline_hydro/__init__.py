"""The loads of water and wind, as pure functions, for the built-in plugins. It is no part of the public API."""
