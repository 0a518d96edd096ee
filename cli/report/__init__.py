"""Turns a replay into pictures and pages."""
