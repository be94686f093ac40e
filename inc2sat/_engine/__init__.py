"""The 2-SAT engine. It knows no files, names or text. docs/engine.md explains how it works."""
