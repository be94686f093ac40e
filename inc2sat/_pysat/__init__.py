"""The parts of `inc2sat.pysat`. Pickles name none of them."""
