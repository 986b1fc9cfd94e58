"""`python -m exopt`."""

from exopt.cli.main import main

if __name__ == "__main__":
    main(prog_name="exopt")
