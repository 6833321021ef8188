"""Pure functions from parameters to numbers-at-length, predictions and the objective.

Each process is a class that turns its options into index arrays once, and is then called with
`Values`. The stock has the axes (sex, maturity, shell, size), after `year` where there is one.
"""
