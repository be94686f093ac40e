"""The 2-SAT engine, which knows no files or names. docs/engine.md explains how it works."""
