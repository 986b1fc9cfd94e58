"""Algorithms: a problem in; typed steps, an outcome and a certificate out. No prose."""
