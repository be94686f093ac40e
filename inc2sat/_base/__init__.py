"""What every layer uses: errors, the clock, text, the native types, and checks of input."""
