"""The drawing of a network, as SVG: where its nodes lie, how its edges run, and what is marked."""
