"""Jitter, retrospectives, profiles, reweighting, simulation, sampling and comparison."""
