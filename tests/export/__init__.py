"""Tests of the exports. The readers here share no code with the writers."""
