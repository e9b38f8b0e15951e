"""`python -m ryu_psr` is `ryu-psr`."""

from ryu_psr.cli import program

if __name__ == "__main__":
    program()
