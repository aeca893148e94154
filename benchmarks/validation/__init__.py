"""The model against measurements and against others' calculations."""
