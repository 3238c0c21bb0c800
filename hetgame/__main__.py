"""`python -m hetgame`."""

from hetgame.cli import main

if __name__ == "__main__":
    main()
