"""Lets `python -m imgmaze` run the command."""

from imgmaze.cli import main

if __name__ == "__main__":
    main()
