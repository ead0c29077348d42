"""The cell files that install with the package."""
