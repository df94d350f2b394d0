"""What every estimator takes: the signals around one module, and what the user asks for."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..data import Data
from ..frf.excitation import suits_an_lpm
from ..frf.indirect import module_output
from ..frf.lines import checked_band
from ..models.rational import Form
from ..models.request import Structure
from ..network import Signals
from .core.equation import Equation

SHARED_OPTIONS = frozenset({"band", "domain", "stable", "at_rest"})
"""What every method honours, through the core."""


@dataclass(frozen=True, eq=False)
class Problem:
    """One module to identify.

    Attributes
    ----------
    data : Data
        The signals in use, with the known modules' part taken off the output.
    signals : Signals
    structure : Orders, Process or None
    form : {"z", "s", "held"}
    settings : mapping
        The options of `identify`, checked.
    indirect : bool
        Whether the method draws on the excitations.
    fed_back, excited : frozenset of str
        The inputs that the output reaches, and those that an excitation does.
    known_poles : complex ndarray
        Of the transient that the known modules leave in the output, in the z-plane.
    notes : tuple of str
        What was done to the signals on the user's behalf.
    """

    data: Data
    signals: Signals
    structure: Structure
    form: Form
    settings: Mapping[str, Any]
    indirect: bool
    fed_back: frozenset[str]
    excited: frozenset[str]
    known_poles: Array
    notes: tuple[str, ...] = ()

    @cached_property
    def channels(self) -> list[str]:
        """The equation's inputs: the target's, the other predictor inputs, and the bypassing excitations."""
        return list(dict.fromkeys([self.signals.source, *self.signals.inputs, *self.signals.bypassing]))

    @property
    def excitations(self) -> list[str]:
        """The signals from which instruments are made."""
        return list(dict.fromkeys([*self.signals.instruments, *self.signals.bypassing]))

    @property
    def noisy_channels(self) -> list[int]:
        """The `channels` that need an instrument.

        A test signal needs none. Nor does an input that no excitation reaches: whatever its module is taken
        to be, it leaves nothing in the error that follows the excitations.
        """
        noisy = self.excited.difference(self.excitations)
        return [k for k, name in enumerate(self.channels) if name in noisy]

    @cached_property
    def broadband(self) -> bool:
        """Whether each signal that drives the fit has a rough spectrum over many lines, as noise has."""
        tables = self.data.stack(self.excitations if self.indirect else self.channels)
        return all(suits_an_lpm(signal) for signal in max(tables, key=len).T)

    @cached_property
    def _tables(self) -> tuple[list[Array], Array]:
        pairs = zip(module_output(self.data, self.signals), self.data.stack(self.channels), strict=True)
        tables = [np.vstack([y, u.T]) for y, u in pairs]
        tables = [table - table[:, :1] for table in tables]
        size = np.max([np.abs(table).max(axis=1) for table in tables], axis=0) + 1e-300
        return [table / size[:, None] for table in tables], size

    @property
    def gains(self) -> Array:
        """For each channel, what turns a gain in the `equation` into one in the user's units."""
        return self.output_size / self._tables[1][1:]

    @property
    def output_size(self) -> float:
        """What the `equation`'s output is divided by."""
        return float(self._tables[1][0])

    @cached_property
    def equation(self) -> Equation:
        """The output's equation, with the inputs as their own instruments."""
        tables, step = self._tables[0], self.data.sample_time
        low, high = (2 * np.pi * step * edge for edge in checked_band(self.settings["band"], step))
        inputs = [table[1:] for table in tables]
        return Equation([table[0] for table in tables], inputs, inputs, (low, high))
