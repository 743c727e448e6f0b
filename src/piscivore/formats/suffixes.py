"""How the names of other programs' model files end."""

EWE_SUFFIXES = (".ewemdb", ".eweaccdb", ".mdb", ".accdb", ".eiixml")
RPATH_ENDING = "_model.csv"
