"""``python -m augment_pc`` is the ``augment-pc`` command."""

from augment_pc.cli import main

if __name__ == "__main__":
    main()
