"""Proofs of results, checked by code that shares nothing with the algorithms."""
