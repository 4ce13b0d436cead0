"""The physics, as pure functions: no files, no printing, no FORM text."""
