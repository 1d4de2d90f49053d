"""The cores of the engines whose state is in RAM: the two walkers and the raster engine."""
