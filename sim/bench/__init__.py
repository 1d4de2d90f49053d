"""The benchmark: ``python -m sim.bench``. ``docs/performance.md`` gives its methods."""
