"""The files of Fish Bioenergetics 4 (FB4; Deslauriers et al. 2017)."""
