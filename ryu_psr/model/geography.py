"""Distances on the earth, between points given as (latitude, longitude) in degrees."""

import math

EARTH_RADIUS_KM = 6371

Position = tuple[float, float]


def distance_km(a: Position, b: Position) -> float:
    """The length of the great circle.

    >>> round(distance_km((0, 0), (0, 90)))
    10008
    """
    start, end = math.radians(a[0]), math.radians(b[0])
    north, east = math.sin((end - start) / 2), math.sin(math.radians(b[1] - a[1]) / 2)
    haversine = north**2 + math.cos(start) * math.cos(end) * east**2
    return 2 * EARTH_RADIUS_KM * math.asin(min(1, math.sqrt(haversine)))


def distance_to_line_km(point: Position, a: Position, b: Position) -> float:
    """How near the great circle from `a` to `b` comes to `point`.

    >>> round(distance_to_line_km((1, 5), (0, 0), (0, 10)))
    111
    """
    to_a, to_b, length = (
        distance_km(*pair) / EARTH_RADIUS_KM for pair in ((point, a), (point, b), (a, b))
    )
    nearest = min(to_a, to_b)
    cos_a, cos_b, cos_length = math.cos(to_a), math.cos(to_b), math.cos(length)
    # By the spherical law of cosines, the triangle's angles at both ends are then acute.
    if cos_b > cos_a * cos_length and cos_a > cos_b * cos_length and nearest * length > 0:
        at_a = (cos_b - cos_a * cos_length) / (math.sin(to_a) * math.sin(length))
        nearest = math.asin(math.sin(to_a) * math.sqrt(max(0, 1 - at_a**2)))
    return nearest * EARTH_RADIUS_KM
