"""Differences between groups."""

from . import agreement, periods, rhythms
from .groups import likely_partner, likely_reference

__all__ = ["agreement", "likely_partner", "likely_reference", "periods", "rhythms"]
