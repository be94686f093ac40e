"""The command line and the page in the browser. They use only public calls."""
