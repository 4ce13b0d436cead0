"""One module per output format. Records go in, text comes out."""
