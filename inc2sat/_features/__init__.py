"""Feature models in the Universal Variability Language, built on the public calls of `Problem`."""
