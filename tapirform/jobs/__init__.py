"""`tapirform run`: one FORM job per batch of diagrams, here or on a cluster, and the sum of their results."""
