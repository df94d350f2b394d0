"""Process models: a gain, time constants and a dead time, named as MATLAB's `procest` names them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import product

from ..errors import DynnetError
from .orders import Orders


@dataclass(frozen=True)
class Process:
    """The structure K (1 + Tz s) exp(-Td s) / (s (1 + T1 s) (1 + T2 s) (1 + T3 s)), or a part of it.

    Attributes
    ----------
    poles : int
        From 0 to 3, beside the integrator. The digit of the name.
    dead_time, integrator, zero : bool
        The letters D, I and Z.
    underdamped : bool
        The letter U: two of the poles may be a complex pair.
    """

    poles: int
    dead_time: bool = False
    integrator: bool = False
    zero: bool = False
    underdamped: bool = False

    @classmethod
    def parse(cls, name: str) -> Process:
        """Read a name such as "P2DZ". The letters may come in any order and in either case."""
        if match := re.fullmatch(r"P([0-3])([DIZU]*)", str(name).strip().upper()):
            process = cls(int(match[1]), *(letter in match[2] for letter in "DIZU"))
            if process in PROCESSES and len(process.name) == len(match[0]):
                return process
        raise DynnetError(
            f"orders={name!r} is no process model. A name is P, the number of poles, and any of D (dead "
            "time), I (integrator), Z (zero) and U (underdamped pair). Choose from "
            f"{', '.join(process.name for process in PROCESSES)}."
        )

    @property
    def name(self) -> str:
        """The name, with its letters in the order D, I, Z, U."""
        letters = "D" * self.dead_time + "I" * self.integrator + "Z" * self.zero + "U" * self.underdamped
        return f"P{self.poles}{letters}"

    @property
    def orders(self) -> Orders:
        """The orders of the rational part, in s. The dead time is one parameter more."""
        return Orders(1 + self.zero, self.poles, 0, int(self.integrator))

    def __str__(self) -> str:
        return self.name


PROCESSES = tuple(
    Process(poles, dead_time, integrator, zero, underdamped)
    for poles in range(4)
    for underdamped, zero, integrator, dead_time in product((False, True), repeat=4)
    if zero <= poles + integrator and (poles >= 2 or not underdamped)
)
"""Every process model: none has more zeros than poles, and a complex pair takes two poles."""


def names_a_process(orders: object) -> bool:
    """Return whether `orders` is meant as a process model: any text that starts with a letter, but "auto"."""
    return isinstance(orders, str) and orders != "auto" and orders.strip()[:1].isalpha()
