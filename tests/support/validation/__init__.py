"""The model against published figures. The tests and `make validate` share these checks."""
