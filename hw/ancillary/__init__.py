"""The programs of the elements that run beside the zones."""
