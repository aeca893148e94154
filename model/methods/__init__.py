"""Published hand methods, each with the plant on which the full model can answer beside it."""
