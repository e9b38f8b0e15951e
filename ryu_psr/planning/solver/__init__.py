"""The pieces that the planners' models share.

OR-Tools takes about a second to import, so import `choices`, `routes` and `search` only to build
a model. `linear` and `units` do not need it.
"""
