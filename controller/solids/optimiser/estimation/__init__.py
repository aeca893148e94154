"""What is in the pipe, and which instruments to believe."""
