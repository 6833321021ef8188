"""Bounds, phases, the optimiser and the covariance."""
