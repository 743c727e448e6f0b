"""A functional response, estimated from the growth of its predator."""
