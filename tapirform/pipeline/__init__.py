"""The steps of a run in order: reading, the engine, and writing."""
