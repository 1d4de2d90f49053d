"""Runnable simulations: ``python -m sim.bench`` and ``python -m sim.paper``."""
