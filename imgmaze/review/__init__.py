"""The review page: a local server over the library's jobs, and the page that it serves."""
