"""Save records as CSV tables, or as EDF+."""

import os
from pathlib import Path

from ..core.errors import InputError
from ..outputs.csv_tables import CsvTables, table_paths
from ..outputs.edf_file import EdfFile
from ..outputs.new_file import check_new_file
from .record_sink import RecordConsumer


class csv_sink(RecordConsumer):
    """Writes PATH-readings.csv, PATH-beats.csv and the other tables, as the records come."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        for table in table_paths(os.fspath(path)):
            _check(table, overwrite)
        super().__init__(CsvTables(os.fspath(path), overwrite).add)


class edf_sink(RecordConsumer):
    """Saves the records as EDF+ whenever the flowgraph stops."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        _check(Path(path), overwrite)
        self._file = EdfFile(Path(path), overwrite)
        super().__init__(self._file.add)

    def stop(self) -> bool:
        super().stop()
        try:
            self._file.save()
        except Exception as error:
            self._fail(error)
        return True


def _check(path: Path, overwrite: bool) -> None:
    if path.is_file() and not overwrite:
        raise InputError(f"{path} exists; choose another name, or set overwrite")
    check_new_file(path, overwrite)
