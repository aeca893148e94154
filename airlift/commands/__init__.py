"""The commands, by subject. Each module has `register(app)` and defers its heavy imports."""
