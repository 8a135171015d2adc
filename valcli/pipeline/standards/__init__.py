"""Do two standard mixes agree? The tests are in `compare`, and what they mean in `findings`."""
