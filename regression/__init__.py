"""Tests against the results of ADMB GMACS. A package, so its names cannot clash with tests/."""
