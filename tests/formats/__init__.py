"""The file formats: spellings, broken files, limits and fuzzing."""
