import openpyxl
import pytest

from airlift.log_columns import wanted_columns
from controller.site.log import LogSection
from drivers.logs import read_log


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("logs") / "log.csv"


@pytest.fixture(scope="module")
def read(path, deep_sea):
    usual = wanted_columns(deep_sea, {})

    def read(content, site=None, **options):
        if isinstance(content, openpyxl.Workbook):
            content.save(path)
        else:
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        wanted = wanted_columns(site, {}) if site else usual
        with read_log(path, wanted, LogSection(**options)) as log:
            read.notes = " ".join(log.notes)
            read.summary = "\n".join(log.summary)
            return list(log)

    return read
