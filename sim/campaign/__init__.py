"""Thousands of seeded faults through the relay: its reach, speed and security."""
