"""How a run can fail."""


class KerfError(Exception):
    """Any failure of kerf."""


class InputError(KerfError):
    """The problem has a mistake: the program's exit code 2."""


class RunError(KerfError):
    """The problem could not be solved: exit code 1, or a crash."""


class ProgramNotFoundError(RunError):
    """The program, or MPI's launcher, is not installed where it was looked for."""
