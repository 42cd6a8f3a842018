"""Encryption and certificates. Every server is on loopback, and some are taken for another machine."""

import os
from datetime import UTC, datetime, timedelta
from urllib.parse import quote, unquote

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives import serialization as form
from cryptography.hazmat.primitives.asymmetric import ec

from pipelines.sources.database import mssql, mysql, oracle, others, postgresql_urls, process, tls
from pipelines.sources.database.request import Request
from pipelines.sources.database.urls import Url, UrlError
from pipelines.sources.database.worker import answer
from schemas.errors import InputError, PassingError
from tests import database_servers
from tests.database_servers import PASSWORD, only, reserved_port
from tests.pipelines.sources.database import sql_server as tds
from tests.support import PATIENCE_SECONDS

pytestmark = pytest.mark.xdist_group("databases")


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """An authority, which vouches for the server localhost and the user holder, and a stranger."""
    folder, made, now = tmp_path_factory.mktemp("certificates"), {}, datetime.now(UTC)
    issuers = {"authority": "authority", "stranger": "stranger", "localhost": "authority", "holder": "authority"}
    for name, issuer in issuers.items():
        made[name] = subject, key = x509.Name.from_rfc4514_string(f"CN={name}"), ec.generate_private_key(ec.SECP256R1())
        certificate = (
            x509.CertificateBuilder(made[issuer][0], subject, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - timedelta(days=1))
            .not_valid_after(now + timedelta(days=1))
            .add_extension(x509.BasicConstraints(name == issuer, None), critical=True)
            .add_extension(x509.SubjectAlternativeName([x509.DNSName(name)]), critical=False)
            .sign(made[issuer][1], hashes.SHA256())
        )
        (folder / f"{name}.pem").write_bytes(certificate.public_bytes(form.Encoding.PEM))
        secret = key.private_bytes(form.Encoding.PEM, form.PrivateFormat.PKCS8, form.NoEncryption())
        (folder / f"{name}.key").write_bytes(secret)
    return folder


@pytest.fixture(scope="module")
def strict_postgres(certificates):
    with database_servers.postgres(certificates) as server:
        yield server


@pytest.fixture(scope="module")
def strict_mariadb(certificates):
    with database_servers.mariadb(certificates) as server:
        yield server


@pytest.fixture(autouse=True)
def own_environment(monkeypatch, certificates):
    """A query that names an authority changes these, as it has a process to itself outside the tests."""
    for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"):
        monkeypatch.setenv(name, os.devnull)
    monkeypatch.setenv("HOME", str(certificates))
    monkeypatch.chdir(certificates)


@pytest.fixture
def far_away(monkeypatch):
    monkeypatch.setattr(tls, "is_this_machine", lambda host: False)


def request_to(url, options, host="localhost", query="select 7 as n"):
    return Request(f"{url.replace('127.0.0.1', host)}?{options}", query, PATIENCE_SECONDS)


def ask(*args, **named):
    return answer(request_to(*args, **named)).item()


def refusal(*args, **named):
    with pytest.raises(InputError) as caught:
        ask(*args, **named)
    assert "s3cret" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize(
    ("address", "mode"),
    [
        *((host, "prefer") for host in ("localhost", "LOCALHOST:5", "127.0.0.1", "127.8.0.1:5", "[::1]:5")),
        *((host, "verify-full") for host in ("oms", "192.0.2.1", "[2001:db8::1]", "localhost.example", "127.0.0.1.x")),
    ],
)
def test_the_default_goes_by_the_host(address, mode):
    url = Url.of(f"any://reader:secret@{address}/outages")
    assert [reader.tls_of(url).mode for reader in (postgresql_urls, mysql, mssql)] == [mode] * 3


@pytest.mark.parametrize(
    ("rest", "environment", "mode"),
    [
        ("localhost/db?host=oms", {}, "verify-full"),
        ("localhost/db?hostaddr=192.0.2.1", {}, "verify-full"),
        ("localhost,oms/db", {}, "verify-full"),
        ("/db", {"PGHOST": "oms"}, "verify-full"),
        ("oms/db", {"PGSSLMODE": "disable"}, "verify-full"),
        ("localhost/db", {"PGSSLMODE": "verify-full"}, "verify-full"),
        ("localhost/db?sslrootcert=system", {}, "verify-full"),
        ("oms/db?sslrootcert=a.pem", {}, "verify-full"),
        ("oms/db?sslmode=require&sslrootcert=a.pem", {}, "verify-ca"),
        ("%2Frun%2Fpostgresql/db", {}, "disable"),
    ],
)
def test_postgresql_has_other_ways_to_name_a_host(monkeypatch, rest, environment, mode):
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert postgresql_urls.tls_of(Url.of(f"postgresql://reader@{rest}")).mode == mode


STRICT = pytest.mark.parametrize(
    ("server", "authority", "chain", "unchecked"),
    [
        ("strict_postgres", "sslrootcert", "sslmode=verify-ca", "sslmode=require"),
        ("strict_mariadb", "ssl-ca", "ssl-mode=VERIFY_CA", "ssl-mode=REQUIRED"),
    ],
)


@STRICT
@pytest.mark.usefixtures("far_away")
def test_another_machine_must_show_a_trusted_certificate_with_its_name(request, server, authority, chain, unchecked):
    url = request.getfixturevalue(server).url
    said = refusal(url, "")
    assert ("certificate was refused" in said, f"{authority}=FILE" in said, unchecked in said) == (True, True, True)
    assert "mismatch" in refusal(url, f"{authority}=authority.pem", "127.0.0.1")
    assert "certificate was refused" in refusal(url, f"{chain}&{authority}=stranger.pem")
    assert "certificate was refused" in refusal(url, f"{unchecked}&{authority}=stranger.pem")
    assert "missing.pem cannot be used" in refusal(url, f"{authority}=missing.pem")
    assert ask(url, f"{authority}=authority.pem") == 7
    assert ask(url, f"{chain}&{authority}=authority.pem", "127.0.0.1") == 7
    assert ask(url, unchecked, "127.0.0.1") == 7


@pytest.mark.parametrize(
    ("server", "option"), [("strict_postgres", "sslmode=verify-full"), ("strict_mariadb", "ssl_mode=verify_identity")]
)
def test_the_authorities_of_the_system_are_trusted(request, monkeypatch, server, option):
    monkeypatch.setenv("SSL_CERT_FILE", "authority.pem")
    assert process.read(request_to(request.getfixturevalue(server).url, option)).item() == 7


def test_loopback_and_sockets_need_no_option(strict_postgres, strict_mariadb):
    folder = strict_postgres.execute("show unix_socket_directories")[0][0]
    assert [ask(server.url, "") for server in (strict_postgres, strict_mariadb)] == [7, 7]
    assert ask(strict_postgres.url, "", quote(folder, safe="")) == ask(strict_postgres.url, f"host={folder}") == 7


@only("postgres", "mariadb")
@pytest.mark.usefixtures("far_away")
def test_another_machine_with_no_tls_is_refused_unless_the_url_allows_it(db):
    modes = (
        ("sslmode=disable", "sslmode=prefer") if "postgres" in db.url else ("ssl-mode=DISABLED", "sslMode=PREFERRED")
    )
    assert f"To connect in clear, write {modes[0]}" in refusal(db.url, "")
    assert [ask(db.url, mode) for mode in modes] == [7, 7]


def test_postgresql_takes_a_certificate_in_place_of_a_password(strict_postgres):
    strict_postgres.execute("create user holder")
    url, query = strict_postgres.url.replace(f"oms:{PASSWORD}", "holder"), "select current_user"
    assert ask(url, "sslcert=holder.pem&sslkey=holder.key", query=query) == "holder"
    assert "certificate" in refusal(url, "sslmode=require")
    assert "shown the certificate stranger.pem" in refusal(url, "sslcert=stranger.pem&sslkey=stranger.key")


def test_postgresql_checks_the_name_of_a_host_that_is_reached_by_its_address(strict_postgres):
    options = "sslmode=verify-full&sslrootcert=authority.pem&hostaddr=127.0.0.1"
    assert ask(strict_postgres.url, options) == 7
    assert "mismatch" in refusal(strict_postgres.url, options, "other")


def test_postgresql_reads_revocations_a_locked_key_and_the_usual_variables(strict_postgres, certificates, monkeypatch):
    def key_of(name):
        return form.load_pem_private_key((certificates / f"{name}.key").read_bytes(), None)

    locked = key_of("holder").private_bytes(
        form.Encoding.PEM, form.PrivateFormat.PKCS8, form.BestAvailableEncryption(b"open")
    )
    (certificates / "locked.key").write_bytes(locked)
    server, now = x509.load_pem_x509_certificate((certificates / "localhost.pem").read_bytes()), datetime.now(UTC)
    revoked = x509.RevokedCertificateBuilder().serial_number(server.serial_number).revocation_date(now).build()
    listed = x509.CertificateRevocationListBuilder().issuer_name(server.issuer).add_revoked_certificate(revoked)
    listed = listed.last_update(now - timedelta(days=1)).next_update(now + timedelta(days=1))
    (certificates / "crl").write_bytes(
        listed.sign(key_of("authority"), hashes.SHA256()).public_bytes(form.Encoding.PEM)
    )

    monkeypatch.setenv("PGSSLROOTCERT", "authority.pem")
    url, options = strict_postgres.url, "sslmode=verify-full&sslcert=holder.pem&sslkey=locked.key"
    assert ask(url, f"{options}&sslpassword=open") == 7
    assert "holder.pem cannot be used" in refusal(url, f"{options}&sslpassword=s3cret")
    assert "revoked" in refusal(url, "sslmode=verify-full&sslcrl=crl")


def test_rows_and_faults_pass_through_a_checked_connection(strict_postgres):
    url, checked = strict_postgres.url, "sslmode=verify-full&sslrootcert=authority.pem"
    many = answer(request_to(url, checked, query="select generate_series(1, 200000)::bigint as n"))
    assert many["n"].sum() == 200000 * 200001 // 2
    version = "select version from pg_stat_ssl where pid = pg_backend_pid()"
    assert ask(url, f"{checked}&ssl_max_protocol_version=TLSv1.2", query=version) == "TLSv1.2"
    assert "division by zero" in refusal(url, checked, query="select 1 / generate_series(0, 1)")
    assert "authentication failed" in refusal(url.replace(PASSWORD, PASSWORD + "x"), checked)
    with reserved_port() as closed:
        with pytest.raises(PassingError, match="Connection refused"):
            ask(f"{url.rpartition(':')[0]}:{closed}/x", checked)
        port = strict_postgres.execute("show port")[0][0]
        assert ask(url, f"{checked}&host=localhost,localhost,localhost&port={closed},{port},{port}") == 7


@pytest.mark.parametrize(
    ("scheme", "options", "said"),
    [
        ("postgresql", "sslmode=verify", "Write one of disable, prefer, require, verify-ca, verify-full"),
        ("postgresql", "ssl=true", "the option ssl in the URL cannot be used"),
        ("postgresql", "channel_binding=require", "channel_binding=require in the URL cannot be used"),
        ("postgresql", "sslmode=require&sslmode=disable", "gives sslmode twice"),
        ("postgresql", "sslkey=holder.key", "no sslcert"),
        ("mysql", "ssl-mode=yes", "Write one of DISABLED"),
        ("mysql", "ssl-cert=holder.pem", "The options for TLS with this database are ssl-mode, ssl-ca"),
        ("mssql", "encrypt=strict", "encrypt=strict in the URL cannot be used"),
        ("mssql", "hostNameInCertificate=oms", "the option hostNameInCertificate"),
        ("mssql", "TrustServerCertificate=yes&trust_server_certificate_ca=authority.pem", "Remove one"),
        ("oracle", "sslmode=require", "the option sslmode"),
        ("oracle", "alias=true", "protocol=tcp"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_refused(scheme, options, said):
    with reserved_port() as closed:
        assert said in refusal(f"{scheme}://oms:{PASSWORD}@127.0.0.1:{closed}/grid", options)


def url_of(server):
    return f"mssql://oms:{PASSWORD}@127.0.0.1:{server.server_address[1]}/grid"


@pytest.mark.parametrize(
    ("options", "asked"),
    [
        ("", tds.REQUIRED),
        ("Encrypt=yes&TrustServerCertificate=yes", tds.REQUIRED),
        ("encrypt=false", tds.LOGIN_ONLY),
    ],
)
def test_sql_server_gets_no_password_in_clear(certificates, options, asked):
    with tds.sql_server(certificates) as server:
        assert ask(url_of(server), options) == 7
    assert server.asked[-1] == asked
    assert tds.as_in_a_login(PASSWORD) in server.logins[0]
    assert tds.as_in_a_login(PASSWORD) not in server.wire


@pytest.mark.usefixtures("far_away")
def test_sql_server_on_another_machine_gets_no_login_before_its_certificate_is_checked(certificates):
    with tds.sql_server(certificates) as server, tds.sql_server() as clear:
        assert "trust_server_certificate_ca=FILE" in refusal(url_of(server), "")
        assert "mismatch" in refusal(url_of(server), "trust_server_certificate_ca=authority.pem", "127.0.0.1")
        assert "encrypt=disable" in refusal(url_of(clear), "")
        assert server.logins == clear.logins == []
        assert ask(url_of(clear), "encrypt=disable") == 7
    assert tds.as_in_a_login(PASSWORD) in clear.wire


def test_sql_server_is_checked_against_the_authority_in_the_url(certificates):
    with tds.sql_server(certificates) as server, tds.sql_server() as clear:
        request = request_to(url_of(server), "encrypt=true&trust_server_certificate_ca=authority.pem")
        assert process.read(request).item() == ask(url_of(clear), "") == 7
    assert tds.as_in_a_login(PASSWORD) not in server.wire


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("oms/grid", "tcps://oms:2484/grid?ssl_server_dn_match=on?alias=true"),
        (
            "localhost:9/grid?wallet_location=/w",
            'tcps://localhost:9/grid?ssl_server_dn_match=on&wallet_location="/w"?alias=true',
        ),
        ("oms:1521/grid?protocol=tcp", "oms:1521/grid"),
        ("localhost/grid", "localhost/grid"),
    ],
)
def test_the_connect_string_for_oracle_which_no_test_runs(given, expected):
    assert unquote(str(oracle.for_connectorx(Url.of(f"oracle://u:p@{given}")))) == f"oracle://u:p@{expected}"


def test_no_other_database_is_reached_in_clear_unless_the_url_says_so():
    with pytest.raises(UrlError, match="would not be encrypted"):
        others.for_connectorx(Url.of("trino://u@oms/grid"))
    assert str(others.for_connectorx(Url.of("trino://u@oms/grid?sslmode=disable"))) == "trino://u@oms/grid"
