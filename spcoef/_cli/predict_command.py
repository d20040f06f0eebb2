"""``spcoef predict``."""

from argparse import Namespace
from typing import Any

from spcoef import plot
from spcoef._base.network import Network
from spcoef._measures.prediction.evaluation import PredictionEvaluation, evaluate_prediction
from spcoef._measures.prediction.links import predict_links

from .output import figure, labelled, say, shown, write_table
from .running import call_options, opened, shows_progress

_TOP, _MOST_SHOWN = 20, 100
_SPLITTING = ("holdout", "repeats", "samples")


def _given(args: Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _evaluated(
    args: Namespace, network: Network, metrics: list[Any], k: int | None
) -> PredictionEvaluation:
    options = _given(args, "alpha", "phi", *_SPLITTING)
    result = evaluate_prediction(
        network,
        metrics=metrics or None,
        k=k,
        rng=args.seed,
        progress=shows_progress(args),
        **options,
    )
    if args.plot:
        with figure(args) as (ax,):
            plot.precision_at_k(result, ax=ax)
    return result


def _predict(args: Namespace, metric: Any) -> None:
    with opened(args, in_memory=bool(args.plot)) as (network, _):
        k, options = _TOP if args.top is None else args.top, _given(args, "alpha", "phi")
        best = predict_links(
            network, k, metric=metric, rng=args.seed, **options, **call_options(args)
        ).compute()
        # The precision of a prediction can only be told from links that are hidden.
        evaluation = _evaluated(args, network, [metric], None) if args.plot else None
    source, target = best.pairs.T
    table = labelled(network, {"source": source, "target": target}, {"score": best.scores})
    if network.modes is not None:
        table.insert(1, "source_mode", network.modes[source])
    write_table(args, table)
    notes = (f"  {note}" for note in best.notes)
    rows = shown(table, _TOP if args.output else _MOST_SHOWN)
    say(args, f"most likely missing links by {best.metric}:", *notes, rows)
    if evaluation is not None:
        say(args, "", f"the figure is of {evaluation._text()}")


def run(args: Namespace) -> None:
    metrics = [name.strip() for names in args.metric or () for name in names.split(",")]
    if args.evaluate:
        with opened(args, in_memory=True) as (network, _):
            result = _evaluated(args, network, metrics, args.top)
        write_table(args, result.to_frame().reset_index())
        say(args, result._text())
    elif len(metrics) > 1:
        raise ValueError("a prediction takes one --metric; compare several with --evaluate")
    elif not args.plot and (unused := list(_given(args, *_SPLITTING))):
        raise ValueError(f"--{unused[0]} needs --evaluate")
    else:
        _predict(args, metrics[0] if metrics else "auto")
