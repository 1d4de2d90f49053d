"""Placing cells before nextpnr does, where a design's shape is known and nextpnr would not find it."""
