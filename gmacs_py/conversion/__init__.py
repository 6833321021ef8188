"""Carrying a model of any version over to GMACS 2.20.34, and saying what that changes."""
