"""The pieces that every CP-SAT model shares.

OR-Tools takes about a second to import, so import `routes` and `search` only to build a model.
"""
