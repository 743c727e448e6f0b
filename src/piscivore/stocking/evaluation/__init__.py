"""Which stocking policy serves best, given what is not known."""
