"""The transformer differential, as a program for one bank."""
