"""Equilibria, reference points, control rules and projections."""
