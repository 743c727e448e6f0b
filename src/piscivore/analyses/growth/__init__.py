"""Growth that changes from year to year."""
