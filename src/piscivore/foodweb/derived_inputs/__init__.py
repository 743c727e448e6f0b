"""A food web's inputs, from stock assessments and regressions."""
