"""Exports to learning platforms, and the way back."""
