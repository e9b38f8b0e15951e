"""The papers' experiments, on networks that are generated from a seed.

An experiment is a module with an `EXPERIMENT`, which says how to sum up its rows, and a function
that yields one row for each instance and method. `ryu_psr.cli.bench` shows them.
"""
