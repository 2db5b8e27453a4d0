"""What the backtest command does."""

from augment_pc.cli.inputs import model_of
from augment_pc.cli.options import Options
from augment_pc.cli.output import draw, records, write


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
