"""What the public solver classes share: their calls, and the state behind those."""
