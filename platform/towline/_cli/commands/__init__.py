"""One module a command. Each defines a click command under its own name.

They import what is slow only when called, so that ``--help`` answers at once.
"""
