"""Unconstrained optimisation families."""
