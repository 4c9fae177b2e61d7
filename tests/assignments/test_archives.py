import zipfile

import pytest

from assignments import archives
from assignments.archives import Unusable, files_in
from assignments.source import CourseworkError
from classes import zipped


@pytest.fixture
def scratch(tmp_path):
    (folder := tmp_path / "deep/scratch").mkdir(parents=True)
    return folder


def test_no_name_in_a_zip_leads_out_of_the_scratch_folder(tmp_path, scratch):
    names = ["../a", f"{tmp_path}/b", "..\\..\\c", "C:/d", "x/../../e"]
    source = zipped(tmp_path / "class.zip", dict.fromkeys(names, "text"))
    found = files_in(source, scratch)
    assert sorted(file.name for file in found) == list("abcde")
    assert {file.read() for file in found} == {b"text"}
    written = {path.parent for path in tmp_path.rglob("*") if path.is_file()}
    assert written == {tmp_path, scratch}
    assert [path.name for path in tmp_path.iterdir() if path.is_file()] == ["class.zip"]


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_two_members_with_one_name_are_both_kept(tmp_path, scratch):
    with zipfile.ZipFile(source := tmp_path / "class.zip", "w") as archive:
        archive.writestr("toy.ipynb", "one")
        archive.writestr("toy.ipynb", "two")
    assert {file.read() for file in files_in(source, scratch)} == {b"one", b"two"}


@pytest.mark.parametrize("files", [{"a": "0" * 1001}, dict.fromkeys("abcd", "")])
def test_a_class_past_the_limits_is_refused(tmp_path, scratch, monkeypatch, files):
    monkeypatch.setattr(archives, "_LIMITS", [(3, 1000)])
    with pytest.raises(CourseworkError, match=r"class\.zip holds over 3 files"):
        files_in(zipped(tmp_path / "class.zip", files), scratch)
    assert not list(scratch.iterdir())


def test_one_student_s_bad_zip_spoils_no_other(tmp_path, scratch, monkeypatch):
    monkeypatch.setattr(archives, "_LIMITS", [(99, 10**6), (3, 1000)])
    monkeypatch.setattr(archives, "_MOST_BYTES", 5000)

    def packed(files):
        return zipped(tmp_path / "inner.zip", files).read_bytes()

    files = {
        "bomb.zip": packed({"a": "0" * 2000}),
        "broken.zip": "PK",
        "good.zip": packed({"toy.ipynb": "work"}),
        "huge.ipynb": "0" * 5001,
        "nested.zip": packed({"more.zip": packed({"a": ""})}),
    }
    bomb, broken, good, huge, nested = files_in(
        zipped(tmp_path / "class.zip", files), scratch
    )
    assert (good.parts, good.read()) == (("good", "toy.ipynb"), b"work")
    reasons = {bomb: "holds over", broken: "damaged", huge: "at most", nested: "inside"}
    for file, reason in reasons.items():
        with pytest.raises(Unusable, match=reason):
            file.read()


def test_a_damaged_member_is_named(tmp_path, scratch):
    with zipfile.ZipFile(source := tmp_path / "class.zip", "w") as archive:
        archive.writestr("a.ipynb", "spoilt")
    source.write_bytes(source.read_bytes().replace(b"spoilt", b"SPOILT"))
    assert "'a.ipynb' is damaged" in files_in(source, scratch)[0].fault
