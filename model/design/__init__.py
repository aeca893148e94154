"""From a duty to a plant."""
