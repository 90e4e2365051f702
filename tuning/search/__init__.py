"""The search. It depends only on the study and the runs' scores, so resuming just repeats it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import isfinite

import optuna
from optuna.importance import PedAnovaImportanceEvaluator, get_param_importances
from optuna.study import StudyDirection
from optuna.trial import TrialState

from ..definition.schema import MOST_RUNS
from ..definition.study import Study
from ..execution.batch import Batch
from ..results.records import BatchRecord, Trial, TuningSummary
from ..statistics import heading_of
from .holdout import HoldoutEvaluation
from .optuna_space import Space
from .racing import Candidate, EarlyStopping

_DIRECTIONS = {"min": StudyDirection.MINIMIZE, "max": StudyDirection.MAXIMIZE}
_FEWEST_RANDOM_TRIALS = 5
_FEWEST_FOR_IMPORTANCE = 8
# Optuna's default tenth would be two or three trials of a usual search.
_GOOD_SHARE = 0.3


class Search:
    def __init__(self, study: Study) -> None:
        self._study, self._space = study, Space(study)
        self._judge = HoldoutEvaluation(study, self._space)
        self._most_runs = study.file.search.trials * study.search_samples * len(study.scenarios)
        if self._most_runs + self._judge.runs > MOST_RUNS:
            problem = f"the search would pass the limit of {MOST_RUNS:,} runs"
            raise study.error(("search", "trials"), f"{problem}; use fewer trials or samples")

    def run(self, batch: Batch) -> BatchRecord:
        study, race = self._study, EarlyStopping(self._study, batch)
        batch.total = self._most_runs + self._judge.runs
        with _quiet_optuna():
            candidates, optimiser = self._search(race, batch)
            importances = self._importances(optimiser)
        winner, front = race.winner(), race.front()
        batch.note = "judging the winner on unseen conditions"
        judgement = self._judge.judge(winner, batch)
        summary = TuningSummary(
            **heading_of(study, batch.rows.values()),
            **judgement._asdict(),
            settings=winner.settings,
            winner=winner.number,
            feasible=bool(front),
            importances=importances,
            log_scaled=tuple(key for key, each in study.file.settings.items() if each.log_uniform),
            runs_saved=race.runs_saved,
            trials=tuple(_trial(each, each in front) for each in candidates),
        )
        return BatchRecord(summary=summary, rows=batch.rows)

    def _search(self, race: EarlyStopping, batch: Batch) -> tuple[list[Candidate], optuna.Study]:
        file, space = self._study.file, self._space
        sampler = optuna.samplers.TPESampler(
            seed=file.seed,
            multivariate=True,
            n_startup_trials=max(file.search.trials // 4, _FEWEST_RANDOM_TRIALS),
        )
        directions = [_DIRECTIONS[way] for way in file.objectives.values()]
        optimiser = optuna.create_study(sampler=sampler, directions=directions)

        candidates = [Candidate(0, space.start)]
        batch.note = "the starting settings"
        race.run(candidates)
        if params := space.params(space.start):
            optimiser.enqueue_trial(params)
            _tell(optimiser, optimiser.ask(space.distributions), candidates[0])
        while (left := file.search.trials - len(candidates)) > 0:
            asked = [
                optimiser.ask(space.distributions) for _ in range(min(file.search.batch, left))
            ]
            batch.note = f"trial {len(candidates) + 1} of {file.search.trials}"
            first = len(candidates)
            candidates += [
                Candidate(first + i, space.settings(trial.params)) for i, trial in enumerate(asked)
            ]
            self._race_new(candidates, first, race, batch)
            for trial, candidate in zip(asked, candidates[first:], strict=True):
                _tell(optimiser, trial, candidate)
        return candidates, optimiser

    def _race_new(
        self, candidates: list[Candidate], first: int, race: EarlyStopping, batch: Batch
    ) -> None:
        """A candidate that repeats an earlier one takes its results."""
        settings = [each.settings for each in candidates]
        originals = {each.number: settings.index(each.settings) for each in candidates[first:]}
        race.run([candidates[number] for number, x in originals.items() if x == number])
        for number, original in originals.items():
            if original != number:
                candidates[number] = replace(candidates[original], number=number)
                batch.total -= len(race.cases)

    def _importances(self, optimiser: optuna.Study) -> dict[str, dict[str, float]]:
        told = optimiser.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        if len(told) < _FEWEST_FOR_IMPORTANCE:
            return {}
        importances = {}
        for i, (name, direction) in enumerate(
            zip(self._study.file.objectives, optimiser.directions, strict=True)
        ):
            alone = optuna.create_study(direction=direction)
            alone.add_trials(
                optuna.trial.create_trial(
                    params=x.params, distributions=x.distributions, value=x.values[i]
                )
                for x in told
            )
            evaluator = PedAnovaImportanceEvaluator(target_quantile=_GOOD_SHARE)
            shares = get_param_importances(alone, evaluator=evaluator)
            importances[name] = {key: float(share) for key, share in shares.items()}
        return importances


def _tell(optimiser: optuna.Study, trial: optuna.Trial, candidate: Candidate) -> None:
    """Optuna's pruners take one objective only, so a stopped trial is told with its estimates."""
    for limit, breach in candidate.breaches.items():
        trial.set_constraint(limit, breach)
    if all(map(isfinite, candidate.values.values())):
        optimiser.tell(trial, list(candidate.values.values()))
    else:
        optimiser.tell(trial, state=TrialState.PRUNED)


def _trial(candidate: Candidate, on_front: bool) -> Trial:
    return Trial(
        number=candidate.number,
        settings=candidate.settings,
        values=candidate.values,
        broken=tuple(limit for limit, breach in candidate.breaches.items() if breach),
        rows=tuple(row.row for row in candidate.rows),
        stopped=candidate.stopped,
        on_front=on_front,
    )


@contextmanager
def _quiet_optuna() -> Iterator[None]:
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)
