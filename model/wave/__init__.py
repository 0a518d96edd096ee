"""The travelling-wave element of Vázquez and Castruita, at one sample for each microsecond."""
