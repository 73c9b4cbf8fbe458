"""Saves records as a report."""

import os
from pathlib import Path

from ..core.errors import InputError
from ..outputs.new_file import check_new_file
from ..outputs.report import Report
from ..outputs.report_words import ending_of
from .record_sink import RecordConsumer


class report_sink(RecordConsumer):
    """Saves readings as one web page, every ten minutes and when the flowgraph stops."""

    def __init__(
        self, path: str | os.PathLike[str], title: str = "", overwrite: bool = False
    ) -> None:
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"a report is a web page; end the name '{path}' in .html")
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"{path} exists; choose another name, or set Overwrite")
        check_new_file(Path(path), overwrite)
        self._report = Report(Path(path), title, overwrite, saves_drafts=True)
        super().__init__(self._report.add)

    def stop(self) -> bool:
        super().stop()
        try:
            self._report.close(ending_of(self.error))
        except Exception as error:
            self._fail(error)
        return True
