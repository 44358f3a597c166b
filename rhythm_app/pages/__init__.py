"""One thin script per step."""
