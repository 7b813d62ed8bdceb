"""The runs of each race. The quickest that reaches the goal counts; the others show the order."""

from collections.abc import Sequence
from functools import partial

from .settings import CORES
from .settings import KerfSettings as Kerf
from .settings import PeerSettings as Peer

direct = partial(Peer, solver="sparsecholesky", threads=CORES)
iterative = partial(Peer, solver="cg", threads=CORES)

DISCS_REFERENCE = Kerf(3, 240, tolerance=1e-6, refinements=1)

LADDERS: dict[str, dict[str, Sequence[Kerf | Peer]]] = {
    "sphere": {
        "kerf": [
            Kerf(2, 8, ranks=1, tolerance=1e-4),
            Kerf(3, 6, ranks=1, tolerance=1e-4),
            Kerf(3, 8, ranks=1, tolerance=1e-5),
            Kerf(3, 11, ranks=1, tolerance=1e-5),
            Kerf(3, 12, tolerance=1e-5),
            Kerf(3, 16, tolerance=1e-6),
        ],
        "ngsxfem": [iterative(3, 6, 0.6), iterative(4, 6, 0.6), iterative(4, 8, 0.71)],
        "GetFEM": [Peer(3, 5, 0.6, geometry_degree=2), Peer(3, 6, 0.6, geometry_degree=2)],
    },
    "discs": {
        "kerf": [
            Kerf(3, 120, tolerance=1e-3),
            Kerf(3, 180, tolerance=1e-3),
            Kerf(3, 240, tolerance=1e-3),
        ],
        "ngsxfem": [direct(3, 120), direct(3, 160), direct(4, 110), direct(4, 160)],
        "GetFEM": [Peer(3, 140)],
    },
    "disc": {
        "kerf": [
            Kerf(3, 26, ranks=1, tolerance=1e-6),
            Kerf(4, 16, ranks=1, tolerance=1e-7),
            Kerf(4, 34, ranks=1, tolerance=1e-8),
            Kerf(5, 19, ranks=1, tolerance=1e-8),
            Kerf(6, 12, ranks=1, solver="direct"),
        ],
        "ngsxfem": [direct(4, 16), direct(4, 32), direct(7, 9, 0.7)],
        "GetFEM": [Peer(4, 16), Peer(4, 32), Peer(5, 32)],
    },
}
