"""Helpers and slow, plainly right oracles that the tests share."""
