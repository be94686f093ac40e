"""The `inc2sat` command."""
