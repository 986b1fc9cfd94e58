"""Duality families."""
