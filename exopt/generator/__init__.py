"""Seeding, the draw loop and the families."""
