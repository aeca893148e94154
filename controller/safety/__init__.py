"""Protection rules, trips and the safe state."""
