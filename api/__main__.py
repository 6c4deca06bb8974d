"""`python -m heliobase`, for where the `heliobase` script is not on the PATH."""

from heliobase.flows.cli import main

main()
