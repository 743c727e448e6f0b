"""What one predator population eats in a season, against the prey that there is."""
