"""The raster engine against its targets: ``python -m sim.bench.raster``. ``docs/performance.md`` gives the methods."""
