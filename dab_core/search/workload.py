from dab_core.search.problem import Problem


def expected_seconds(problem: Problem, effort: int) -> float:
    return 0


def expected_trials(problem: Problem, effort: int) -> int:
    return 30
