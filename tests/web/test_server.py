import ssl
from urllib.parse import urlsplit
from urllib.request import HTTPSHandler, ProxyHandler, build_opener

import pytest

from warehouse.errors import InputError


def test_a_port_that_cannot_be_used_is_bad_input(desk):
    with desk.serve() as server, pytest.raises(InputError, match="already in use"):
        desk.serve(port=urlsplit(server.address).port)
    with pytest.raises(InputError, match="65535"):
        desk.serve(port=70_000)


def test_with_a_certificate_it_speaks_tls(desk, tmp_path):
    authority = pytest.importorskip("trustme", reason="needs trustme").CA()
    issued, context = authority.issue_cert("127.0.0.1"), ssl.create_default_context()
    authority.configure_trust(context)
    cert, key = str(tmp_path / "cert.pem"), str(tmp_path / "key.pem")
    issued.cert_chain_pems[0].write_to_path(cert)
    issued.private_key_pem.write_to_path(key)
    with pytest.raises(InputError, match="not a certificate and its key"):
        desk.serve(cert=cert)
    opener = build_opener(ProxyHandler({}), HTTPSHandler(context=context))
    with desk.serve(cert=cert, key=key) as server, opener.open(f"{server.address}health") as answer:
        assert server.address.startswith("https://") and answer.status == 200
