"""A Python implementation of GMACS, the size-structured stock assessment model for crab."""

from gmacs_py.release import VERSION as __version__

__all__ = ["__version__"]
