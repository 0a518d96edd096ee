"""The virtual relay, after Cantú Pérez (2005): a local page on which the settings can be tried on a record."""
