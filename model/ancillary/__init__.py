"""What the relay does beside its zones: measurements, overcurrent, frequency, and two networks."""
