"""What the built-in plugins' figures share. It is no plugin itself, and no part of the public API."""
