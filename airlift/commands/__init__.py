"""One module a command. Each has `register(app)` and defers its heavy imports."""
