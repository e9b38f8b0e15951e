"""The pieces that every CP-SAT model shares.

OR-Tools takes about a second to import, so import this package only when a model is needed.
"""
