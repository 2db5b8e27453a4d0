"""The commands that weigh regularizers and models: tune, compare and backtest."""

from dataclasses import replace
from typing import cast

from augment_pc.augment.pseudo_games import PseudoGames
from augment_pc.cli.estimates import over_time_if_asked, refuse_idle_flags, tuning_of
from augment_pc.cli.inputs import model_of, regularizers_of, tuning_keywords
from augment_pc.cli.options import METHODS, Options
from augment_pc.cli.output import described, draw, for_terminal, records, say, write, write_tuning
from augment_pc.models.history import History


def tune(options: Options) -> None:
    """Print the score of each amount of regularization.

    \b
    Examples:
      augment-pc tune games.csv --plot curve.png
      augment-pc tune votes.jsonl --groups prompt --method ridge
    """
    refuse_idle_flags(options)
    model = over_time_if_asked(options, model_of(options))
    cuts = options.backtest.backtest
    if cuts is not None:  # which is refused without --drift
        options.refuse(["plot"], "with --backtest")
        table = cast(History, model).backtest(
            regularizers_of(options, model), cuts=cuts, horizon=options.time.horizon
        )
        table = table.reset_index("model").round(4)
        return write(options.output, table, None, lambda: {"backtest": records(table)})
    tuning = tuning_of(options, model)
    write_tuning(options.output, tuning, described(tuning.choice.best.abilities))


def compare(options: Options) -> None:
    """Print ordinary, ridge, pseudo-game and phantom fits side by side.

    \b
    Examples:
      augment-pc compare games.csv
      augment-pc compare games.csv --rho 2 --delta 0.1 --lam 0.5
    """
    model = model_of(options)
    left_out = ["firth", PseudoGames.name] if options.form.fixed else ["firth"]
    regularizers = [regularizers_of(options, model, one) for one in METHODS if one not in left_out]
    comparison = model.compare(regularizers, **tuning_keywords(options))
    for note in comparison.notes:
        say(f"note: {note}")
    draw(options.output.plot, comparison.plot)
    methods, abilities = comparison.methods, comparison.abilities
    used = [
        described(result.fitted.regularizers.abilities) for result in comparison.results.values()
    ]
    seen, rest = for_terminal(options, abilities)
    scores = records(methods.drop(columns="value").assign(regularizer=used))
    tables = {"abilities": abilities, "disagreements": comparison.disagreements}
    write(
        options.output,
        abilities,
        replace(comparison.summary(board=seen), notes=rest),
        lambda: {"methods": scores} | {name: records(one) for name, one in tables.items()},
    )


def backtest(options: Options) -> None:
    """Replay the history, to see which options forecast best and whether Elo does as well.

    \b
    Examples:
      augment-pc backtest league.csv --home-advantage
      augment-pc backtest history.csv --horizon week --plot calibration.png
    """
    time = options.time
    result = model_of(options).backtest(
        time.time,
        time.period,
        horizon=time.horizon,
        rounds=options.replay.rounds,
        dayfirst=time.dayfirst,
        skip_bad=options.file.skip_bad,
    )
    draw(options.output.plot, result.plot_calibration)
    table, summary = result.table, result.summary()
    document = {"models": records(table), "values": result.values, "notes": summary.notes}
    write(options.output, table, summary, lambda: document)
