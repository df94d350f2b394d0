"""The tests that a result must pass. Each failure is a warning with a remedy."""
