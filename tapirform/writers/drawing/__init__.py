"""Pictures of diagrams and topologies: one layout, drawn with TikZ-Feynman or as SVG on a web page."""
