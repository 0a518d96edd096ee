"""Trains the networks, from simulations or from labelled records."""
