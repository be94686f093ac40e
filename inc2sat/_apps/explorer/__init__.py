"""The page for what-if questions, and the server behind it."""
