"""Optimisation exercises in French: drawn, solved, printed and graded exactly."""
