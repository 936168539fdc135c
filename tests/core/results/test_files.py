import pytest

from betasigma import InputError
from betasigma.results.files import check_output, checksum, replacing


def test_checksum_is_sha256(tmp_path):
    (tmp_path / "abc").write_bytes(b"abc")
    assert checksum(tmp_path / "abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "table.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as stream:
        stream.write(b"half")
        raise KeyboardInterrupt
    assert path.read_text() == "old"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("link", ["symlink_to", "hardlink_to"])
def test_an_input_is_recognised_under_another_name(tmp_path, link):
    data, alias = tmp_path / "data.csv", tmp_path / "alias.csv"
    data.write_text("1\n2\n")
    getattr(alias, link)(data)
    with pytest.raises(InputError, match="is an input"):
        check_output(alias, inputs=[data], overwrite=True)
