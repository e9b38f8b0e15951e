"""Finds out what is there and what works: discovery, probing and diagnosis."""
