"""The commands and their flags."""

import argparse
from typing import Any, NoReturn

from spcoef import __version__


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"spcoef: error: {message} (see `{self.prog} --help`)\n")


def _switch(group: Any, flag: str, help: str) -> None:
    """A flag with a --no- form. Given neither, the value is detected."""
    group.add_argument(flag, action=argparse.BooleanOptionalAction, help=help)


def _reading(parser: argparse.ArgumentParser, *, any_format: bool) -> None:
    group = parser.add_argument_group("reading (each is detected unless given)")
    add = group.add_argument
    _switch(group, "--directed", "whether links have a direction")
    add(
        "--undirected", dest="directed", action="store_false", default=None, help="as --no-directed"
    )
    add("--source", metavar="COLUMN", help="by name, or counted from 0")
    add("--target", metavar="COLUMN")
    add("--weight", metavar="COLUMN", help="the weights to use; implies --weighted")
    _switch(group, "--header", "whether the first row names the columns")
    add("--delimiter", help="one character, 'tab' or 'space'")
    add("--comments", metavar="CHARACTERS", help="what starts a comment line")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to pass over at the top")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    add("--encoding")
    if any_format:
        _switch(group, "--two-mode", "keep sources and targets apart as two sets of nodes")
        add("--format", help="edges, table, mtx, gexf, graphml, pajek, gml, parquet, npz or mat")
        add("--member", metavar="NAME", help="the file in an archive, or the variable or network")
        add("--max-bytes", type=int, metavar="N", help="the limit on the unpacked size")


def _running(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("running")
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument("--threads", type=int, metavar="N", help="the most cores to use")
    _switch(group, "--progress", "show progress bars (default: on a terminal)")
    return group


def _measure(commands: Any, name: str, help: str, *, blocks: bool = True) -> Any:
    parser = commands.add_parser(name, help=help, description=help)
    parser.add_argument("file", metavar="FILE", help="a network file, or a store")
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        help="write a .csv, .tsv, .json or .parquet table; - prints CSV",
    )
    parser.add_argument("--plot", metavar="FILE.png", help="draw a figure (.png, .pdf or .svg)")
    _reading(parser, any_format=True)
    running = _running(parser)
    if blocks:
        running.add_argument("--memory", metavar="SIZE", help="for one Dask task, such as 500MB")
    return parser.add_argument


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="spcoef", description="Measure the local structure of networks.")
    parser.add_argument("--version", action="version", version=f"spcoef {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    level = {"choices": ["node", "edge", "graph"], "default": "node", "help": "default: node"}
    weighted: Any = {"action": "store_true", "help": "use the weights of the links"}

    add = _measure(commands, "coefficients", "structural similarity and complementarity")
    add("--level", **level)
    add("--weighted", **weighted)
    add("--weak", action="store_true", help="count 4-cycles with diagonals too")

    add = _measure(commands, "significance", "p-values of the coefficients", blocks=False)
    add("--level", **level)
    add("--weighted", **weighted)
    add("--samples", type=int, default=100, help="null graphs to draw (default: 100)")
    add("--alpha", type=float, default=0.05, help="the false discovery rate (default: 0.05)")
    add("--alternative", choices=["greater", "less"], default="greater", help="default: greater")
    add("--method", choices=["rank", "percentile"], default="rank", help="default: rank")
    add("--pool", choices=["degree", "log_degree"], default="degree", help="default: degree")
    add("--model", choices=["ubcm", "uecm", "rewire"], help="default: ubcm, or uecm if weighted")
    add("--seed", type=int, help="makes the result repeatable")

    add = _measure(commands, "truss", "truss numbers and the connected k-trusses")
    add(
        "--kind",
        choices=["undirected", "cycle", "flow"],
        help="default: both directed kinds if directed",
    )
    add("-k", "--k", type=int, help="the trusses to list (default: the largest k)")

    add = _measure(commands, "similar", "the nodes most similar to one node")
    add("label", metavar="LABEL", help="the node, as the file names it")
    add("-k", "--top", type=int, default=10, metavar="K", help="how many (default: 10)")
    add(
        "--metric", default="lhn", help="lhn (default), katz, jaccard, cosine, adamic_adar, l3, ..."
    )
    add("--alpha", type=float, default=0.97, help="for lhn (default: 0.97)")
    add("--exclude-neighbors", action="store_true", help="leave out nodes that are linked to it")
    add("--mode", type=int, choices=[0, 1], help="for a label in both modes of a two-mode network")

    add = _measure(commands, "motifs", "motif counts, or estimates from a sampled, noisy network")
    add("--induced", action="store_true", help="count induced subgraphs")
    add("--motifs", nargs="+", metavar="NAME", help="default: all")
    add("--total-nodes", type=int, metavar="N", help="the nodes of the whole network")
    add("--observed-nodes", type=int, metavar="N", help="the nodes screened, with or without links")
    add("--false-positive", type=float, metavar="RATE", help="per pair of nodes without a link")
    add("--false-negative", type=float, metavar="RATE", help="per real link")

    help = "build a store from integer edge lists of any size"
    convert = commands.add_parser("convert", help=help, description=help)
    add = convert.add_argument
    add("edges", nargs="+", metavar="EDGES", help="text or Parquet files, folders or patterns")
    add("store", metavar="STORE", help="a path or an fsspec URL")
    add("--weighted", **weighted)
    add(
        "--relabel",
        action="store_true",
        help="number the ids that occur; by default an id is a row",
    )
    add("--overwrite", action="store_true", help="replace an existing store")
    _reading(convert, any_format=False)
    _running(convert)
    return parser
