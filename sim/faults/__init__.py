"""The fault simulator: a scenario becomes the record that a relay would have made."""
