"""Other programs' files, as a study's settings and tables."""

from piscivore.formats.api import read_web

__all__ = ["read_web"]
