"""Energy density from calorimetry and water content."""
