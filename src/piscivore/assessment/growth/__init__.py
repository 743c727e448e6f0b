"""Growth that changes from year to year, fitted to mean size at age."""
