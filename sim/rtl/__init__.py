"""Runs the relay or the meter in a logic simulator."""
