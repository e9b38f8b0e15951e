"""Partial repair: effort is CPU and bandwidth, and switches and links come back bit by bit.

The problem is from a paper in Computer Communications, 2017,
doi:10.1016/j.comcom.2017.07.003.
"""
