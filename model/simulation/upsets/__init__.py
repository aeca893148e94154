"""Things that go wrong in a simulated plant."""
