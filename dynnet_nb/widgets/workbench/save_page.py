"""The workbench's last page: the report, the result, the code, and the workbench itself."""

from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as w

from ...errors import DynnetError
from ...files import write_atomically
from ..controls import hint, row, text_box
from ..panel import Section
from ..saver import Saver
from ..status import Status
from .request import Request
from .session import SUFFIX


class SavePage(Section):
    """Saves what the workbench `owner` holds into the notebook's folder."""

    def __init__(self, owner: Any) -> None:
        self._owner, self._code, self.status = owner, w.HTML(), Status()
        self.title, self.notes = text_box("", "Title", 180), text_box("", "Notes for its readers", 300)
        saver = partial(Saver, status=self.status)
        super().__init__(
            row(
                saver("Save the workbench", f"workbench{SUFFIX}", owner.save),
                hint("Data, sketch, settings and attempts. Reopen it on the Data page."),
            ),
            row(saver("Write the report", "report.html", self._write_report), self.title, self.notes),
            row(
                saver("Save the result", "result.json", self._save_result),
                hint("End the name in .mat or .csv for other tools."),
            ),
            saver("Save the code", "identify.py", lambda path: write_atomically(path, owner.code)),
            self.status,
            self._code,
        )
        self.add_class("dn-files")

    def open_on(self, request: Request) -> None:
        """Show the code for `request`."""
        copy = '<button class="dn-copy jupyter-button">Copy</button>'
        self._code.value = f'<div class="dn-code">{copy}<pre>{escape(request.code())}</pre></div>'

    def _write_report(self, path: Path) -> None:
        from ...report import write_report

        request: Request = self._owner.request
        source = "\n".join(request.data_code("data", request.source))
        texts = {"title": self.title.value, "notes": self.notes.value, "source": source}
        data, network, target = request.problem
        write_report(data, network, target, path, **texts, **request.options)

    def _save_result(self, path: Path) -> None:
        if not self._owner.up_to_date:
            raise DynnetError("There is no result for the present settings. Press Identify, then save.")
        result = self._owner.result
        (result.export if path.suffix.lower() in (".mat", ".csv") else result.save)(path)
