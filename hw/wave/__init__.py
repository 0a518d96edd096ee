"""The travelling-wave element. docs/waves.md describes it."""
