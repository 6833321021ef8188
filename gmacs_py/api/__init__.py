"""The public Python API. Import its names from `gmacs_py`."""
