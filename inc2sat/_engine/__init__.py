"""The 2-SAT engine. It knows no files, names or literals. docs/engine.md explains how it works."""
