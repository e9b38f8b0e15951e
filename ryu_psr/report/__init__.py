"""Results for people: in words, and as one HTML page that needs nothing else.

`page` is the frame, and `map` and `chart` draw SVG. They know nothing of any one planner.
"""
