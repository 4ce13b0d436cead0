"""Readers: from text to plain records."""
