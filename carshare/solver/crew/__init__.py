"""Relocation by a limited crew: a Lagrangian bound, a large neighbourhood search, and a proof."""
