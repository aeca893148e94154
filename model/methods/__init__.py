"""Published hand methods, and the full model's answers to the same questions."""
