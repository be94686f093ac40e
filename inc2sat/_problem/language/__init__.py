"""What users write: variables, sums, conditions and rules."""
