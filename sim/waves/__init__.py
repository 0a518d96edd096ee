"""Travelling waves: their simulator, and the jobs that train, replay and locate with them."""
