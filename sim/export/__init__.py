"""Verilog for other flows, with its C header, test vectors and bench."""
