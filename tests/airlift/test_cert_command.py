import stat

import pytest
from cryptography import x509

from drivers.opcua.certificates import read_certificate, read_identity, thumbprint
from tests.support.cli import invoke


def test_it_makes_a_private_key_and_a_certificate_for_the_hosts(tmp_path):
    stem = tmp_path / "certs" / "pump"
    _, told = invoke("cert", stem, "--host", "pump.example", "--host", "192.0.2.7")
    der, key = stem.with_suffix(".der"), stem.with_suffix(".key")
    assert stat.S_IMODE(key.stat().st_mode) == 0o600
    assert read_identity(der, key).uri == "urn:pump.example:airlift:pump"
    certificate = read_certificate(der)
    names = certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert [str(name.value) for name in names][1:] == ["pump.example", "192.0.2.7"]
    assert thumbprint(certificate) in told


def test_it_never_overwrites_a_key(tmp_path):
    (tmp_path / "pump.key").write_text("precious")
    assert "exists already" in invoke("cert", tmp_path / "pump")[1]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


@pytest.mark.parametrize("arguments", [["."], ["x" * 100], ["--host=насос"], ["--host="]])
def test_a_name_that_cannot_be_used_leaves_nothing_behind(tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    succeeded, said = invoke("cert", *arguments)
    assert not succeeded
    assert "name" in said
    assert list(tmp_path.iterdir()) == []
