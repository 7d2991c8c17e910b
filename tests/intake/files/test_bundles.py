import random
import struct
import zlib
from pathlib import Path
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZIP_LZMA, ZipFile, ZipInfo

import pytest

from rolling_stock.intake.files import bundles
from rolling_stock.intake.staging import limits
from rolling_stock.language.errors import InputError
from support.commands import run


def pack(name="a.csv", text="unit\n" * 50, method=ZIP_DEFLATED):
    with ZipFile("logs.zip", "w", method) as archive:
        archive.writestr(name, text)
    return Path("logs.zip")


def unpacked(path):
    if not bundles.is_bundle(path):
        return None
    with bundles.members(bundles.named(path), ()) as found:
        return {member.name: member.path.read_text() for member in found}


def test_a_name_in_the_dos_code_page():
    path = pack("NNNNNN.csv", "x")
    path.write_bytes(path.read_bytes().replace(b"NNNNNN", "журнал".encode("cp866")))
    assert unpacked(path) == {"журнал.csv": "x"}


def test_a_password_is_called_a_password():
    data = bytearray(pack().read_bytes())
    data[data.index(b"PK\1\2") + 8] |= 1
    Path("logs.zip").write_bytes(data)
    assert "password" in run("ingest", "logs.zip").stderr


def test_a_zip_that_expands_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", limits.MEGABYTE)
    with pytest.raises(InputError, match="the limit is 1 MB"):
        unpacked(pack(text="0" * 3 * limits.MEGABYTE))


def test_a_lock_file_alone_is_refused_as_what_it_is():
    Path("~$log.xlsx").write_bytes(b"\4user")
    assert "lock file" in run("ingest", "~$log.xlsx").stderr


@pytest.mark.parametrize("method", [ZIP_DEFLATED, ZIP_BZIP2, ZIP_LZMA])
def test_a_spoilt_zip_is_read_right_or_refused(method):
    dice, sound, outcomes = random.Random(method), pack(method=method).read_bytes(), set()
    for _ in range(300):
        data = bytearray(sound)
        data[dice.randrange(len(data))] = dice.randrange(256)
        Path("logs.zip").write_bytes(data)
        try:
            outcomes |= set((unpacked(Path("logs.zip")) or {}).values())
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"unit\n" * 50, "refused"}


@pytest.mark.parametrize(("made_for", "name"), [(b"a.csv", "Січень.csv"), (b"renamed.csv", "a.csv")])
def test_winrars_true_name_holds_while_the_plain_one_is_unchanged(made_for, name):
    field = struct.pack("<BI", 1, zlib.crc32(made_for)) + "Січень.csv".encode()
    part = ZipInfo("a.csv")
    part.extra = struct.pack("<HH", 0x7075, len(field)) + field
    assert unpacked(pack(part, "x")) == {name: "x"}
