"""Draws uncertain inputs, and carries each draw through every linked study and scenario."""
