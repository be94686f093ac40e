"""Named variables and rules. docs/engine.md follows a rule through the folders here."""
