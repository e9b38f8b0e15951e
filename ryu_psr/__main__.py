"""`python -m ryu_psr` is `ryu-psr`."""

from ryu_psr.cli import main

if __name__ == "__main__":
    main()
