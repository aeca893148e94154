"""The airlift in steady operation."""
