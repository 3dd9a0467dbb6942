"""`python -m replication_lib` is the `replicate` command."""

from replication_lib.cli import main

if __name__ == "__main__":
    main()
