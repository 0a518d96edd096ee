"""The differential protection of a two-winding transformer."""
