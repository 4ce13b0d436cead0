"""Folders for the programs that take integral families. Each target's module has a `TARGET`."""

TARGETS = ("kira", "reduze", "fire", "litered", "feyncalc", "pysecdec")
