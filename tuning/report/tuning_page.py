"""What the report of a tuning holds."""

from collections.abc import Mapping
from math import isfinite

from matplotlib.figure import Figure

from ...report.parts.html import Page, PageSection
from ...report.parts.scores import Score
from ...report.parts.wording import counted, number
from ...storage.file_names import SUMMARY
from ..results.folder import FRONT, TUNED
from ..results.records import Change, Row, TuningSummary
from .plotting import dots_for, left_out
from .sweep_figures import rates_figure
from .sweep_page import FILES, causes_sections
from .tuning_figures import against_settings, differences, front, importances, is_thinned, progress
from .tuning_tables import (
    best_trials,
    contenders,
    front_trials,
    judgement,
    limits_grid,
    objectives_grid,
    saving,
    setting_keys,
    settings_grid,
    trials_grid,
)
from .wording import FEW_RUNS, change_parts, scenarios_text, sentences, statuses_text, too_often

_MOST_TRIALS = 300
_MOST_OF_THE_FRONT = 50
_INFEASIBLE = (
    "These settings are only the nearest to keeping the limits. Widen the settings’ ranges, or "
    "ease a constraint."
)


def tuning_page(summary: TuningSummary, rows: Mapping[int, Row]) -> Page:
    several = len(summary.objectives) > 1
    settings = counted(len(setting_keys(summary)), "setting")
    return Page(
        kind="Tuning",
        title=summary.name,
        subtitle=f"A search over {settings}, on {scenarios_text(summary)}",
        verdict=summary.verdict,
        warning=None if summary.feasible else _INFEASIBLE,
        scores=_scores(summary),
        sections=[
            _settings(summary),
            _unseen(summary, rows),
            _limits(summary),
            *_search(summary),
            _trials(summary),
            *causes_sections(rows.values()),
        ],
        files=sentences(
            FILES,
            f"The winner’s settings are in {TUNED}.",
            f"Those of each trial on the front are in {FRONT}/." * (several and summary.feasible),
        ),
    )


def _scores(summary: TuningSummary) -> list[Score]:
    tuned = summary.contenders["tuned"].group
    broken = sum(map(too_often, tuned.rates))
    failed = summary.runs - summary.statuses.get("finished", 0)
    return [
        *map(_change, summary.changes),
        Score(
            "Limits broken when tuned",
            f"{broken} of {len(tuned.rates)}",
            f"on {counted(tuned.runs, 'unseen journey')}",
            alert=broken > 0,
        ),
        Score("Trials", number(len(summary.trials)), f"the winner is trial {summary.winner}"),
        Score(
            "Runs",
            number(summary.runs),
            statuses_text(summary) if failed else f"{summary.runs_saved:,} saved by stopping early",
            alert=failed > 0,
        ),
    ]


def _change(change: Change) -> Score:
    relative = isfinite(change.percent.value)
    mean, unit = (change.percent, "%") if relative else (change.difference, "")
    value, margin = change_parts(mean)
    note = f"± {margin}{unit}, " * bool(margin) + judgement(change)
    return Score(change.objective, value + unit, note, alert=change.verdict == "worse")


def _settings(summary: TuningSummary) -> PageSection:
    note = sentences(
        f"The tuned settings are those of trial {summary.winner}.",
        "The search started from the scenario’s own, which are not the defaults."
        * ("start" in summary.contenders),
        "To drive any scenario with the tuned ones, from this folder:",
    )
    command = f"hydrail run SCENARIO --settings {TUNED}"
    return PageSection("Settings", note, table=settings_grid(summary), command=command)


def _unseen(summary: TuningSummary, rows: Mapping[int, Row]) -> PageSection:
    title, groups, table = "On unseen conditions", contenders(summary), objectives_grid(summary)
    if groups["Tuned"].inputs == groups["Default"].inputs:
        note = "The tuned settings are the defaults, so there is no difference to draw."
        return PageSection(title, note, table=objectives_grid(summary, brief=True))
    figure = differences(summary, rows)
    most = dots_for(len(figure.axes))
    note = sentences(
        "Default and tuned drove the same journeys, on conditions that the search never saw. Each "
        "dot is their difference on one journey that both finished, which takes out the luck "
        "of the day. A change is within the noise if the band covers zero.",
        FEW_RUNS,
        f"The dots are {most} journeys picked at random." * (groups["Tuned"].runs > most),
        left_out(len(summary.objectives)),
    )
    return PageSection(title, note, figure, table)


def _limits(summary: TuningSummary) -> PageSection:
    note = (
        "A dot is the share of the unseen journeys that broke a limit, and its line spans the true "
        "rates that could have given that share. Few runs cannot show that a breach is rare."
    )
    return PageSection("Limits", note, rates_figure(contenders(summary)), limits_grid(summary))


def _search(summary: TuningSummary) -> list[PageSection]:
    if not any(isfinite(value) for x in summary.trials for value in x.values.values()):
        return [PageSection("The search", "No trial has a value, so there is nothing to draw.")]
    pareto = [_front(summary)] if len(summary.objectives) > 1 else []
    return [_progress(summary), *pareto, _by_setting(summary), _importances(summary)]


def _progress(summary: TuningSummary) -> PageSection:
    figure = progress(summary)
    note = sentences(
        "Each mark is a trial’s mean on the conditions of the search; a stopped trial’s is an "
        "estimate. The line is the best complete trial so far that keeps every limit: if it still "
        "improves at the right, try more trials. An arrowhead is a trial off the scale.",
        saving(summary),
        _not_drawn(summary, figure),
    )
    return PageSection("The search", note, figure)


def _front(summary: TuningSummary) -> PageSection:
    figure, (trials, capped) = front(summary), front_trials(summary, _MOST_OF_THE_FRONT)
    reading = (
        "The front is the complete trials that keep every limit, and that no other beats in all "
        "objectives. The winner is the one nearest to the best of each."
    )
    note = sentences(
        reading if trials else "No trial keeps every limit, so there is no front.",
        "Each panel shows two objectives, so a trial may owe its place to another."
        * bool(trials and len(summary.objectives) > 2),
        _not_drawn(summary, figure),
        capped,
    )
    return PageSection("The front", note, figure, trials_grid(summary, trials) if trials else None)


def _by_setting(summary: TuningSummary) -> PageSection:
    figure = against_settings(summary)
    note = sentences(
        "The same marks against each setting. All settings change at once, so look for a slope or "
        "a valley; a winner at the edge of a range suggests widening it.",
        _not_drawn(summary, figure, keys=len(setting_keys(summary))),
    )
    return PageSection("By setting", note, figure)


def _importances(summary: TuningSummary) -> PageSection:
    title = "Which settings matter"
    if not any(summary.importances.values()):
        return PageSection(title, "There are too few trials with a value to tell.")
    note = sentences(
        "A long bar is a setting in which the best trials stand apart from the rest (PED-ANOVA). "
        "The shares add up to 100% however little there is to gain, and with few trials they are "
        "rough.",
        left_out(len(summary.objectives)),
    )
    return PageSection(title, note, importances(summary))


def _trials(summary: TuningSummary) -> PageSection:
    trials, capped = best_trials(summary, _MOST_TRIALS)
    note = sentences(
        "Means on the conditions of the search. A red trial breaks a limit too often.",
        capped and f"{capped} {SUMMARY} has them all.",
    )
    return PageSection("Trials", note, table=trials_grid(summary, trials))


def _not_drawn(summary: TuningSummary, figure: Figure, keys: int = 0) -> str:
    blank = sum(not all(map(isfinite, trial.values.values())) for trial in summary.trials)
    return sentences(
        f"For want of a finished run, there is no mark for {counted(blank, 'trial')}."
        * bool(blank),
        "The trials are too many to draw, so these are a random few from on and off the front."
        * is_thinned(figure, summary),
        left_out(len(summary.objectives), keys),
    )
