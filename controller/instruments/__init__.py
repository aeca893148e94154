"""What the readings are worth, before any model is asked."""
