"""Mosquitto with its own clients, and an LSL configuration, all on loopback."""

import json
import os
import pwd
import shutil
import socket
import subprocess
import threading
import time
import uuid
from datetime import datetime, timezone

from gnuradio.vitals.core.records import reading_record, run_record

PASSWORD = "correct horse:b@ttery"


def free_port(kind=socket.SOCK_STREAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, action=lambda: None):
    deadline = time.monotonic() + 90
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        action()
        time.sleep(0.05)
    return result


def dated_run(age_s=0.0):
    return run_record({}, datetime.fromtimestamp(time.time() - age_s, timezone.utc).isoformat())


class Feed:
    """Gives an output made-up seconds, and is the clock that agrees with them."""

    def __init__(self, make_output):
        self.t, self.now_s = 0, 1000.0
        self.output = make_output(lambda: self.now_s)

    def second(self, *people, state="absent", took_s=1.0):
        """A person is a subject, a breathing rate and a heart rate."""
        self.t, self.now_s = self.t + 1, self.now_s + took_s
        for subject, *rates in people:
            self.output.add(reading_record(self.t, subject, "still", *rates))
        if not people:
            self.output.add(reading_record(self.t, None, state))


def certificate(folder, name, address="127.0.0.1"):
    """It is its own CA."""
    path = folder / f"{name}.pem"
    words = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    subject = "-subj", f"/CN={name}", "-addext", f"subjectAltName=IP:{address}"
    files = "-out", path, "-keyout", path.with_suffix(".key")
    subprocess.run([*words.split(), *subject, *files], check=True, capture_output=True)
    return path


class Mosquitto:
    """It has a plain port and one with TLS, and both need the password."""

    def __init__(self, folder, certified="127.0.0.1"):
        self.port, self.tls_port = free_port(), free_port()
        self.url = f"mqtt://ann@127.0.0.1:{self.port}"
        self.tls_url = f"mqtts://ann@127.0.0.1:{self.tls_port}"
        self.ca = certificate(folder, "broker", certified)
        self.password_file = folder / "password"
        self.password_file.write_text(PASSWORD + "\n")
        self._login = "-h", "127.0.0.1", "-p", str(self.port), "-u", "ann", "-P", PASSWORD
        self._config, self._log = folder / "mosquitto.conf", folder / "mosquitto.log"
        self._subscribers = []
        subprocess.run(
            ["mosquitto_passwd", "-c", "-b", folder / "users", "ann", PASSWORD], check=True
        )
        self._config.write_text(
            f"user {pwd.getpwuid(os.getuid()).pw_name}\npassword_file {folder / 'users'}\n"
            f"listener {self.port} 127.0.0.1\nlistener {self.tls_port} 127.0.0.1\n"
            f"certfile {self.ca}\nkeyfile {self.ca.with_suffix('.key')}\n"
        )
        self.start()

    def start(self):
        program = shutil.which("mosquitto") or "/usr/sbin/mosquitto"
        with self._log.open("w") as log:
            self.process = subprocess.Popen([program, "-c", self._config], stderr=log)
        until(lambda: " running" in self.log or self.process.poll() is not None)
        assert self.process.poll() is None, self.log

    @property
    def log(self):
        return self._log.read_text()

    def stop(self):
        for process in [*self._subscribers, self.process]:
            process.kill()
            process.wait()

    def publish(self, topic, payload, *options):
        words = ["mosquitto_pub", *self._login, "-t", topic, "-m", payload, "-q", "1", *options]
        subprocess.run(words, check=True)

    def subscriber(self):
        """It is returned once it has all that is retained."""
        words = ["mosquitto_sub", *self._login, "-t", "#", "-q", "1", "-F", "%q %t %p"]
        self._subscribers.append(subprocess.Popen(words, stdout=subprocess.PIPE, text=True))
        subscriber = Subscriber(self._subscribers[-1].stdout)
        self.catch_up(subscriber)
        return subscriber

    def catch_up(self, subscriber):
        topic = uuid.uuid4().hex
        until(lambda: subscriber.texts(topic), lambda: self.publish(topic, "ping"))


class Subscriber:
    def __init__(self, lines):
        self.messages = []  # QoS, topic and payload.
        threading.Thread(target=self._read, args=[lines], daemon=True).start()

    def _read(self, lines):
        with lines:
            for line in lines:
                self.messages.append(line.rstrip("\n").split(" ", 2))

    def texts(self, ending):
        return [text for _, topic, text in self.messages if topic.endswith(ending)]

    def json(self, ending):
        return [json.loads(text) for text in self.texts(ending)]


def lsl_config(folder):
    """No multicast or broadcast address is left, and the ports and the session are our own."""
    path = folder / "lsl_api.cfg"
    path.write_text(
        f"[ports]\nIPv6 = disable\nMulticastPort = {free_port(socket.SOCK_DGRAM)}\n"
        f"BasePort = {20000 + 32 * (os.getpid() % 300)}\nPortRange = 32\nAllowRandomPorts = 0\n"
        "[multicast]\nResolveScope = machine\nListenAddress = 127.0.0.1\n"
        "MachineAddresses = {127.0.0.1}\nAddressesOverride = {127.0.0.1}\n"
        "LinkAddresses = {}\nSiteAddresses = {}\n"
        f"[lab]\nKnownPeers = {{127.0.0.1}}\nSessionID = {uuid.uuid4().hex}\n[log]\nlevel = -2\n"
    )
    return path
