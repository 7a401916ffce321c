import shutil
import socket
import subprocess
from pathlib import Path

import pytest

pytest.importorskip("paho.mqtt", reason="needs paho-mqtt")

from tests.serving import until
from warehouse.adapters.vda5050.broker import Broker
from warehouse.adapters.vda5050.options import PASSWORD, AdapterOptions
from warehouse.settings.vda5050 import Vda5050Settings

MOSQUITTO = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
PLUGINS = [*Path("/usr/lib").glob("*/mosquitto_dynamic_security.so")]


@pytest.mark.skipif(not MOSQUITTO, reason="needs mosquitto")
def test_it_logs_in_over_tls_and_a_wrong_password_is_named(tmp_path, monkeypatch):
    authority = pytest.importorskip("trustme", reason="needs trustme").CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "own")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    lines = f"listener {port} 127.0.0.1", "certfile own", "keyfile own", "password_file users"
    (tmp_path / "conf").write_text("\n".join(("user root", *lines, "")))
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "users", "fleet", "right"])
    options = AdapterOptions(f"127.0.0.1:{port}", "a/1", "fleet", ca=str(tmp_path / "ca.pem"))

    def connect(password):
        monkeypatch.setenv(PASSWORD, password)
        return Broker(options, Vda5050Settings(), ["a/1"])

    with subprocess.Popen([MOSQUITTO, "-c", "conf"], cwd=tmp_path) as mosquitto:
        wrong, right = connect("wrong"), connect("right")
        try:
            until(lambda: "refuses us" in wrong.fault and not right.fault)
            echoes = until(lambda: right.publish("a/1", "state", {}) or list(right.arrivals("a/1")))
        finally:
            wrong.close()
            mosquitto.terminate()
    assert echoes[0] == ("state", b"{}", False)
    until(lambda: "cannot be reached" in right.fault)
    right.close()


@pytest.mark.skipif(not (MOSQUITTO and PLUGINS), reason="needs mosquitto's dynamic security")
def test_a_denied_subscription_is_named(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    (tmp_path / "rights.json").write_text('{"defaultACLAccess": {"subscribe": false}}')
    lines = f"listener {port} 127.0.0.1", "allow_anonymous true", f"plugin {PLUGINS[0]}"
    (tmp_path / "conf").write_text(
        "\n".join(("user root", *lines, "plugin_opt_config_file rights.json\n"))
    )
    with subprocess.Popen([MOSQUITTO, "-c", "conf"], cwd=tmp_path) as mosquitto:
        broker = Broker(AdapterOptions(f"127.0.0.1:{port}", "a/1"), Vda5050Settings(), ["a/1"])
        try:
            denials = until(lambda: broker.denials)
        finally:
            broker.close()
            mosquitto.terminate()
    assert denials == {"a/1": f"the broker at 127.0.0.1:{port} denies us uagv/v2/a/1/state"}
