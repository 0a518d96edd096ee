"""Simulates a two-winding transformer, and replays records through its differential."""
