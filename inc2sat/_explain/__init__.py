"""Telling a refutation in words, as a picture and as a proof, and making it minimal."""
