"""Cores: each engine behind streams that lose no chip, with a full reset."""

from .core import Core

__all__ = ["Core"]
