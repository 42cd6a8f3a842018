import logging
import os
import sys
import traceback
from contextlib import closing
from pathlib import Path

import pytest

from pipelines.sources.remote.connection import RemoteLocation, connected
from pipelines.sources.remote.folder import Folder
from schemas.errors import InputError, PassingError
from tests.pipelines.sources.remote.proxy import Proxy
from tests.pipelines.sources.remote.servers import SECRET, USER, write_key

pytestmark = pytest.mark.xdist_group("remote")
only_sftp = pytest.mark.parametrize("far", ["sftp"], indirect=True)
only_s3 = pytest.mark.parametrize("far", ["s3"], indirect=True)


def look(url):
    with connected(RemoteLocation("[sources.oms]", url, "FAR", Path())) as connection:
        return [entry.name for entry in connection.entries("")]


def test_wrong_credentials_last_name_the_variable_and_reach_no_log(far, monkeypatch, caplog, capfd):
    name = "FAR_PASSWORD" if far.server.kind == "sftp" else "FAR_SECRET_ACCESS_KEY"
    monkeypatch.setenv(name, f"{SECRET}!")
    monkeypatch.setenv("FAR_SESSION_TOKEN", f"{SECRET}-token")
    with caplog.at_level(logging.DEBUG), pytest.raises(InputError, match=f"refused the credentials.*{name}") as fault:
        look(far.url)
    assert SECRET not in "".join([*traceback.format_exception(fault.value), caplog.text, *capfd.readouterr()])


def test_a_secret_that_a_fault_repeats_is_hidden(monkeypatch):
    def fail(self):
        raise OSError(f"bad header {SECRET}")

    monkeypatch.setenv("FAR_PASSWORD", SECRET)
    monkeypatch.setattr(Folder, "connect", fail)
    with pytest.raises(PassingError, match=r"bad header \*\*\*") as fault:
        look("drop")
    assert SECRET not in "".join(traceback.format_exception(fault.value))


def test_each_missing_variable_is_named_before_anything_is_sent(far, monkeypatch):
    for name in far.environment.keys() - {"FAR_HOST_KEY"}:
        with monkeypatch.context() as patch:
            patch.delenv(name)
            with pytest.raises(InputError, match=name):
                look(far.url)
    assert not far.line.connections


def test_a_server_that_is_down_is_a_passing_fault(far):
    far.line.close()
    with pytest.raises(PassingError, match="could not be reached"):
        look(far.url)


def test_a_missing_extra_says_how_to_install_it(far, monkeypatch):
    for library in ("paramiko", "s3fs"):
        monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"\[sources.oms\] .* pip install '.\[remote\]'"):
        look(far.url)


@only_s3
def test_the_machines_own_aws_settings_lead_nowhere_else(far, monkeypatch):
    with closing(Proxy(far.server.port)) as stand_in:
        for name in ("AWS_EC2_METADATA_SERVICE_ENDPOINT", "AWS_CONTAINER_CREDENTIALS_FULL_URI", "AWS_ENDPOINT_URL"):
            monkeypatch.setenv(name, f"http://127.0.0.1:{stand_in.port}")
        monkeypatch.setenv("AWS_DEFAULTS_MODE", "auto")
        far.put("a.csv", "")
        assert look(far.url) == ["a.csv"]
        assert not stand_in.connections


@only_sftp
def test_a_line_lost_while_signing_in_is_never_a_refusal(far):
    look(far.url)
    whole = far.line.carried
    for count in range(whole - 1100, whole - 300, 100):
        far.line.cut_after(count)
        with pytest.raises(PassingError):
            look(far.url)


@only_sftp
def test_a_key_file_with_a_passphrase_and_the_user_in_the_address(far, monkeypatch, tmp_path):
    url = far.url.replace("//", f"//{USER}@").replace("/bucket", "/~/bucket")
    monkeypatch.delenv("FAR_PASSWORD")
    monkeypatch.delenv("FAR_USER")
    monkeypatch.setenv("FAR_KEY_FILE", str(far.server.home / "user"))
    with pytest.raises(InputError, match="FAR_KEY_PASSPHRASE"):
        look(url)
    monkeypatch.setenv("FAR_KEY_PASSPHRASE", SECRET)
    assert look(url) == []
    write_key(tmp_path / "other")
    monkeypatch.setenv("FAR_KEY_FILE", str(tmp_path / "other"))
    with pytest.raises(InputError, match=r"refused the credentials\. Check FAR_KEY_FILE"):
        look(url)


@only_sftp
def test_an_unknown_host_is_refused_until_its_fingerprint_is_given(far, monkeypatch):
    monkeypatch.delenv("FAR_HOST_KEY")
    with pytest.raises(InputError, match=r"is not in .*hosts, so no credentials .* FAR_HOST_KEY") as fault:
        look(far.url)
    monkeypatch.setenv("FAR_HOST_KEY", "SHA256:" + str(fault.value).partition("SHA256:")[2].partition(")")[0])
    assert look(far.url) == []


@only_sftp
def test_a_changed_host_key_is_refused(far, monkeypatch, tmp_path):
    for key in (write_key(tmp_path / "other"), "SHA256:" + "A" * 43):
        monkeypatch.setenv("FAR_HOST_KEY", key)
        with pytest.raises(InputError, match="is not the one in FAR_HOST_KEY"):
            look(far.url)
    monkeypatch.setenv("FAR_HOST_KEY", "yes")
    with pytest.raises(InputError, match="FAR_HOST_KEY holds no host key"):
        look(far.url)


@only_sftp
def test_known_hosts_with_hashed_names_other_kinds_of_key_and_revoked_ones(far, monkeypatch):
    from paramiko import HostKeys

    monkeypatch.delenv("FAR_HOST_KEY")
    file, host = Path(os.environ["FAR_KNOWN_HOSTS"]), f"[127.0.0.1]:{far.line.port}"
    first, second = far.server.host_keys
    for line in (f"{host} {first}", f"{HostKeys.hash_host(host)} {second}"):
        file.write_text(f"# Ours\n@cert-authority *.example.org {first}\n{line}\n")
        assert look(far.url) == []
    for text in (f"{host} {first}\n@revoked * {first}\n", f"other.example.org {first}\n"):
        file.write_text(text)
        with pytest.raises(InputError, match="host key"):
            look(far.url)
