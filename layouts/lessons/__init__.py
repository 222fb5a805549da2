"""Guided lessons: plain text files that run on the real pages."""
