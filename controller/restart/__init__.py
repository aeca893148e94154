"""Taking over a plant that is already moving."""
