"""Decides where the slices sit, as failures, repairs and the operator change things."""
