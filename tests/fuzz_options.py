"""The options that the runs of random inputs share."""

import argparse


def parsed(description, **own):
    """Return the options, with the ``numbers`` of the inputs; ``own`` has further defaults."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--first", type=int, default=0, help="the number of the first input")
    parser.add_argument("--show", nargs="*", default=[], help="other outcomes to print, as slow")
    for name, default in own.items():
        parser.add_argument(f"--{name}", type=type(default), default=default)
    options = parser.parse_args()
    options.numbers = range(options.first, options.first + options.count)
    return options
