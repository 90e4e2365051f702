"""The onboard controller: estimator, planner, tracker and supervisor."""
