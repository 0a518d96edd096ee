"""Reads and writes fault records."""
