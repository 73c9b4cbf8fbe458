"""Runs batch in this process, and reads its table."""

import csv
from unittest import mock

from gnuradio.vitals.cli.commands import batch
from gnuradio.vitals.cli.options import Parser


def run_batch(*words):
    parser = Parser()
    batch.add_arguments(parser)
    with mock.patch.object(batch, "reserve_stdout"):
        batch.run(parser.parse_args(list(map(str, words))))


def rows_in(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
