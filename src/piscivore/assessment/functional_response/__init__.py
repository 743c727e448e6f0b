"""How much a predator eats as its prey rise and fall, estimated from its growth."""
