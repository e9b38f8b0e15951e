"""Keeps the rules of the switches in step with what was decided."""
