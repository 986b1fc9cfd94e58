"""Constrained non-linear optimisation families."""
