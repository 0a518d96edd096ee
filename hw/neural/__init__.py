"""The neural-network core, and the programs round it."""
