"""The cell models and the pack."""
