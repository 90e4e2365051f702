"""A tuning's tables, worded once for the terminal and the report."""

from collections.abc import Sequence
from math import inf, isnan

from ...report.parts.html import PageRow, PageTable
from ...report.parts.wording import counted, number
from ..results.records import Change, Group, Trial, TuningSummary
from .rows import SIGNS
from .wording import (
    alike,
    change_text,
    elided,
    mean_texts,
    percent,
    rate_text,
    setting_name,
    too_often,
    value_text,
)

_TITLES = {"defaults": "Default", "start": "Start", "tuned": "Tuned"}
_LONGEST = 60


def contenders(summary: TuningSummary) -> dict[str, Group]:
    """By the title of their column."""
    held = summary.contenders
    return {title: held[name].group for name, title in _TITLES.items() if name in held}


def saving(summary: TuningSummary) -> str:
    stopped = sum(trial.stopped is not None for trial in summary.trials)
    if not stopped:
        return "No trial was stopped early."
    return f"Stopping {counted(stopped, 'trial')} early saved {counted(summary.runs_saved, 'run')}."


def judgement(change: Change) -> str:
    return "too few runs to judge" if isnan(change.difference.low) else change.verdict


def settings_grid(summary: TuningSummary) -> PageTable:
    groups = contenders(summary)
    rows = [
        PageRow((elided(key, _LONGEST), *(value_text(x.inputs.get(key)) for x in groups.values())))
        for key in setting_keys(summary)
    ]
    return PageTable(("Setting", *groups), rows)


def setting_keys(summary: TuningSummary) -> list[str]:
    """The start lacks any that its scenario leaves unset, so the last trial gives the order."""
    return list(dict.fromkeys(key for x in reversed(summary.trials) for key in x.settings))


def objectives_grid(summary: TuningSummary, *, brief: bool = False) -> PageTable:
    groups, rows = contenders(summary), []
    for x in summary.changes:
        means = mean_texts(group.means[x.objective] for group in groups.values())
        changes = change_text(x.difference), change_text(x.percent, "%"), judgement(x)
        rows.append(
            PageRow((x.objective, *means, *changes * (not brief)), alert=x.verdict == "worse")
        )
    headings = "Tuned less default", "As a share", "Verdict"
    return PageTable(("Objective", *groups, *headings * (not brief)), rows)


def limits_grid(summary: TuningSummary) -> PageTable:
    groups = contenders(summary)
    rows = [
        PageRow((x[-1].limit, *map(rate_text, x), percent(x[-1].allowed)), alert=too_often(x[-1]))
        for x in zip(*(group.rates for group in groups.values()), strict=True)
    ]
    return PageTable(("Limit", *groups, "Allowed"), rows)


def front_trials(summary: TuningSummary, most: int) -> tuple[list[Trial], str]:
    """Along the first objective, and what to say if the table has no room for all."""
    front = sorted((x for x in summary.trials if x.on_front), key=lambda x: _cost(summary, x))
    if len(front) <= most:
        return front, ""
    places = {round(i * (len(front) - 1) / (most - 2)) for i in range(most - 1)}
    shown = [x for i, x in enumerate(front) if i in places or x.number == summary.winner]
    return (
        shown,
        f"The table has {len(shown)} of the front’s {len(front):,} trials, spread along it.",
    )


def best_trials(summary: TuningSummary, most: int) -> tuple[list[Trial], str]:
    """In the order of the search, and what to say if the table has no room for all."""
    if len(summary.trials) <= most:
        return list(summary.trials), ""

    def rank(x: Trial) -> tuple[float, ...]:
        return (
            x.number not in (0, summary.winner),
            not x.on_front,
            bool(x.broken),
            _cost(summary, x),
        )

    shown = sorted(sorted(summary.trials, key=rank)[:most], key=lambda x: x.number)
    return shown, f"These are the start and the best {most - 1} of {len(summary.trials):,} trials."


def trials_grid(
    summary: TuningSummary, trials: Sequence[Trial], *, brief: bool = False
) -> PageTable:
    """If brief, only the objectives."""
    keys = [] if brief else setting_keys(summary)
    texts = {name: alike(x.values[name] for x in trials) for name in summary.objectives}
    rows = [
        PageRow(
            (
                str(x.number),
                *(text(x.values[name]) for name, text in texts.items()),
                *([_role(summary, x)] if brief else [_outcome(summary, x), number(len(x.rows))]),
                *(value_text(x.settings.get(key)) for key in keys),
            ),
            strong=x.number == summary.winner,
            alert=bool(x.broken),
        )
        for x in trials
    ]
    names = [elided(setting_name(key), _LONGEST) for key in keys]
    headings = ["Trial", *texts, *([""] if brief else ["Outcome", "Runs"]), *names]
    return PageTable(headings, rows, {1 + len(texts)}, dense=True)


def _cost(summary: TuningSummary, trial: Trial) -> float:
    name, direction = next(iter(summary.objectives.items()))
    return inf if isnan(value := trial.values[name]) else SIGNS[direction] * value


def _role(summary: TuningSummary, trial: Trial) -> str:
    roles = ("start", 0), ("winner", summary.winner)
    return ", ".join(role for role, held_by in roles if held_by == trial.number)


def _outcome(summary: TuningSummary, trial: Trial) -> str:
    if trial.stopped:
        state = f"stopped: {trial.stopped}"
    elif trial.broken:
        state = f"breaks: {'; '.join(trial.broken)}"
    else:
        state = "on the front" if trial.on_front and len(summary.objectives) > 1 else "complete"
    return ", ".join(filter(None, (_role(summary, trial), state)))
