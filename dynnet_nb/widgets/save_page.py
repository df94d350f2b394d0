"""The workbench's last page: the report, the result and the code."""

from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w

from ..errors import DynnetError
from ..files import write_atomically
from .file_controls import Saver
from .panel import Section, hint, row
from .request import Request

_HINT = "Files go to the notebook's folder. End the result's name in .mat or .csv for other tools."


class SavePage(Section):
    """Saves what the workbench `owner` holds, and reports in its status line."""

    def __init__(self, owner: Any) -> None:
        self._owner, self._code = owner, w.HTML()
        savers = [
            Saver("Write the report", "report.html", self._write_report, owner.status),
            Saver("Save the result", "result.json", self._save_result, owner.status),
            Saver(
                "Save the code", "identify.py", lambda path: write_atomically(path, owner.code), owner.status
            ),
        ]
        super().__init__(row(*savers, classes=["dn-loose"]), hint(_HINT), self._code)

    def open_on(self, request: Request) -> None:
        """Show the code for `request`."""
        copy = '<button class="dn-copy jupyter-button">Copy</button>'
        self._code.value = f'<div class="dn-code">{copy}<pre>{escape(request.code())}</pre></div>'

    def _write_report(self, path: Path) -> None:
        from ..report import write_report

        request: Request = self._owner.request
        write_report(*request.problem, path, **request.options)

    def _save_result(self, path: Path) -> None:
        if not self._owner.up_to_date:
            raise DynnetError("There is no result for the present settings. Press Identify, then save.")
        result = self._owner.result
        (result.export if path.suffix.lower() in (".mat", ".csv") else result.save)(path)
