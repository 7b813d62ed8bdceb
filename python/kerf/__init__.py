"""Runs the program kerf, which solves elasticity and diffusion problems with material interfaces.

The program is a process of its own, so that MPI and a crash stay out of the interpreter.
"""

from .errors import InputError, KerfError, ProgramNotFoundError, RunError
from .fields import Fields, read_fields
from .result import Result
from .solving import solve

__version__ = "0.1.0"
__all__ = [
    "Fields",
    "InputError",
    "KerfError",
    "ProgramNotFoundError",
    "Result",
    "RunError",
    "read_fields",
    "solve",
]
