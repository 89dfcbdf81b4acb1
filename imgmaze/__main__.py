"""Lets `python -m imgmaze` run the command."""

from imgmaze.cli import run

if __name__ == "__main__":
    run()
