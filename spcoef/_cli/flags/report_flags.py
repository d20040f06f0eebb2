"""The flags of ``spcoef report``."""

from typing import Any

from .shared import add_reading, add_running, add_switch


def add_to(commands: Any) -> None:
    help = "a first look at a network, as one HTML page"
    parser = commands.add_parser("report", help=help, description=help)
    add = parser.add_argument
    add("file", metavar="FILE", help="a network file, or a store")
    add("-o", "--output", metavar="OUT.html", required=True, help="the page to write")
    add_switch(parser, "--weighted", "use the weights (default: where there are usable ones)")
    add("--samples", type=int, help="null graphs for each test, at any size (default: by size)")
    add("--seed", type=int, help="makes the page repeatable (default: drawn, and printed)")
    add_reading(parser)
    add_running(parser).add_argument(
        "--memory", metavar="SIZE", help="for one Dask task on a store, such as 500MB"
    )
