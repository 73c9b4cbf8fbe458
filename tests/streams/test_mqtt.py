"""Made-up readings, through Mosquitto, to Mosquitto's own subscriber."""

import signal
import socket
from contextlib import ExitStack, closing

import jinja2
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.core.records import run_record
from gnuradio.vitals.outputs.streams import mqtt
from gnuradio.vitals.outputs.streams.mqtt import MqttOutput
from gnuradio.vitals.outputs.streams.mqtt_broker import broker_at
from stream_peers import PASSWORD, Feed, Mosquitto, certificate, dated_run, until

ANN, BOB = (0, 15.0, 72.0), (1, 12.0, 58.0)


@pytest.fixture
def broker(tmp_path):
    broker = Mosquitto(tmp_path)
    yield broker
    broker.stop()


@pytest.fixture
def feed_to(monkeypatch):
    monkeypatch.setenv("GR_VITALS_MQTT_PASSWORD", PASSWORD)
    monkeypatch.setattr(mqtt, "_RETRY_S", (0.05, 0.05))
    monkeypatch.setattr(mqtt, "_FAREWELL_S", 60)  # So that no link outlives its test.
    with ExitStack() as outputs:

        def start(url, run=None, **files):
            feed = Feed(lambda clock: MqttOutput(broker_at(url, **files), "bed", clock))
            outputs.enter_context(closing(feed.output)).add(run or dated_run())
            return feed

        yield start


def shown(subscriber):
    """Each entity's state, from its own topic and template, as Home Assistant renders them."""
    return {
        entity["name"]: jinja2.Template(entity["value_template"]).render(value_json=states[-1])
        for entity in subscriber.json("/config")
        if (states := subscriber.json(entity["state_topic"]))
    }


def show(subscriber, feed, expected, *people, **options):
    until(
        lambda: expected.items() <= shown(subscriber).items(),
        lambda: feed.second(*people, **options),
    )


def test_people_are_discovered_as_they_appear_and_a_missing_rate_is_unknown(broker, feed_to):
    subscriber, feed = broker.subscriber(), feed_to(broker.url)

    ann = {"Breathing rate": "15.0", "Heart rate": "72.0", "State": "still", "Presence": "True"}
    show(subscriber, feed, ann, ANN)
    assert len(subscriber.json("/config")) == 4
    show(subscriber, feed, ann | {"Person 1 heart rate": "58.0"}, ANN, BOB)
    gone = {"Person 1 heart rate": "None", "Person 1 presence": "False"}
    show(subscriber, feed, ann | gone | {"Heart rate": "None"}, (0, 15.0, None))
    show(subscriber, feed, {"Breathing rate": "None", "Presence": "None"}, state="fault")

    entities = subscriber.json("/config")
    assert len({entity["unique_id"] for entity in entities}) == 8
    assert all(0 < entity["expire_after"] <= 10 for entity in entities)
    assert subscriber.texts(entities[0]["availability_topic"]) == ["online"]


def test_no_reading_is_kept_for_a_later_subscriber(broker, feed_to):
    first, feed = broker.subscriber(), feed_to(broker.url)
    show(first, feed, {"Heart rate": "72.0"}, ANN)

    feed.output.close()
    until(lambda: first.texts("availability")[-1] == "offline")
    later = broker.subscriber()

    assert {qos for qos, topic, _ in first.messages if "/person/" in topic} == {"0"}
    assert later.texts("availability") == ["offline"]
    assert len(later.json("/config")) == 4
    assert later.texts("person/0") == []


def test_discovery_is_sent_again_when_home_assistant_starts(broker, feed_to):
    subscriber, feed = broker.subscriber(), feed_to(broker.url)
    show(subscriber, feed, {"Presence": "True"}, ANN)

    broker.publish("homeassistant/status", "online")

    until(lambda: len(subscriber.json("/config")) == 8)


def test_a_restarted_broker_gets_discovery_and_no_old_rates(broker, feed_to, caplog):
    feed = feed_to(broker.url)
    show(broker.subscriber(), feed, {"Heart rate": "72.0"}, ANN)

    broker.stop()
    until(lambda: caplog.messages)
    for _ in range(100):
        feed.second(ANN)
    feed.second((0, 15.0, 90.0))
    broker.start()
    subscriber = broker.subscriber()
    show(subscriber, feed, {"Heart rate": "90.0"}, (0, 15.0, 90.0))

    assert {reading["heart_rate_bpm"] for reading in subscriber.json("person/0")} == {90.0}
    assert subscriber.texts("availability") == ["online"]
    assert len(caplog.messages) == 1


def test_a_frozen_broker_thaws_to_no_backlog(broker, feed_to, caplog):
    subscriber, feed = broker.subscriber(), feed_to(broker.url)
    show(subscriber, feed, {"Heart rate": "72.0"}, ANN)

    broker.process.send_signal(signal.SIGSTOP)
    until(lambda: caplog.messages, lambda: feed.second((0, 15.0, 80.0)))
    feed.second((0, 15.0, 90.0))
    broker.process.send_signal(signal.SIGCONT)
    show(subscriber, feed, {"Heart rate": "90.0"}, (0, 15.0, 90.0))

    assert [r["heart_rate_bpm"] for r in subscriber.json("person/0")].count(80.0) <= 1
    assert subscriber.texts("availability")[-1] == "online"
    assert len(caplog.messages) == 1


def test_a_silent_server_holds_up_neither_the_readings_nor_the_end(feed_to, monkeypatch, caplog):
    monkeypatch.setattr(mqtt, "_ANSWER_S", 1e6)
    monkeypatch.setattr(mqtt, "_FAREWELL_S", 0.1)
    with socket.create_server(("127.0.0.1", 0)) as server:
        feed = feed_to(f"mqtt://127.0.0.1:{server.getsockname()[1]}")
        with server.accept()[0]:
            for _ in range(1000):
                feed.second(ANN)
            feed.output.close()

    assert len(caplog.messages) == 1
    assert "nothing was sent" in caplog.text


def test_a_wrong_password_is_reported_once_and_not_repeated(broker, feed_to, monkeypatch, caplog):
    monkeypatch.setenv("GR_VITALS_MQTT_PASSWORD", "hunter2")
    feed = feed_to(broker.url)

    until(lambda: broker.log.count("New connection") >= 3, lambda: feed.second(ANN))

    assert len(caplog.messages) == 1
    assert "check the user and the password" in caplog.text
    assert "hunter2" not in caplog.text


def test_tls_works_with_the_brokers_ca(broker, feed_to):
    show(broker.subscriber(), feed_to(broker.tls_url, ca_file=broker.ca), {"State": "still"}, ANN)


@pytest.mark.filterwarnings("ignore::ResourceWarning")  # paho leaves such a socket to Python.
@pytest.mark.parametrize("flaw", ["system's CAs", "another CA", "another address"])
def test_tls_refuses_a_certificate_that_does_not_fit(flaw, feed_to, tmp_path, caplog):
    broker = Mosquitto(tmp_path, "127.0.0.2" if flaw == "another address" else "127.0.0.1")
    files = {"another CA": certificate(tmp_path, "other"), "another address": broker.ca}
    try:
        feed_to(broker.tls_url, ca_file=files.get(flaw))
        until(lambda: caplog.messages)
    finally:
        broker.stop()

    assert "is not trusted" in caplog.messages[0]
    assert "gr-vitals-bed" not in broker.log


@pytest.mark.parametrize("start_utc", [None, "2020-03-01T22:00:00Z"])
def test_a_recording_is_not_published_even_at_its_own_pace(start_utc, broker, feed_to, caplog):
    feed = feed_to(broker.url, run_record({}, start_utc))

    for _ in range(30):
        feed.second(ANN)
    feed.output.close()

    assert "New connection" not in broker.log
    assert len(caplog.messages) == 1


@pytest.mark.parametrize("took_s", [0.01, 2.0])
def test_readings_that_race_or_fall_behind_are_not_published(took_s, broker, feed_to, caplog):
    subscriber, feed = broker.subscriber(), feed_to(broker.url)
    show(subscriber, feed, {"State": "still"}, ANN)

    for _ in range(5):
        feed.second(ANN, took_s=took_s)
    feed.second((0, 15.0, 90.0), took_s=took_s)
    feed.output.close()
    until(lambda: subscriber.texts("availability")[-1] == "offline")

    assert 90.0 not in [reading["heart_rate_bpm"] for reading in subscriber.json("person/0")]
    assert len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("url", "files", "remedy"),
    [
        ("mqtt://ann:hunter2@127.0.0.1", {}, "password file"),
        ("mqtt://ann:hunter2/#?@127.0.0.1", {}, "password file"),
        ("ann:hunter2@127.0.0.1", {}, "password file"),
        ("mqtt://127.0.0.1?password=hunter2", {}, "mqtt://"),
        ("mqtt://127.0.0.1:hunter2", {}, "mqtt://"),
        ("", {}, "mqtt://"),
        ("mqtt://", {}, "mqtt://"),
        ("http://127.0.0.1", {}, "mqtt://"),
        ("mqtt://ann@127.0.0.1", {"password_file": "hunter2"}, "readable file"),
        ("mqtt://ann@127.0.0.1", {"password_file": "/dev/null"}, "first line"),
        ("mqtt://127.0.0.1", {"password_file": __file__}, "USER@"),
        ("mqtt://127.0.0.1", {"ca_file": __file__}, "mqtts://"),
        ("mqtts://127.0.0.1", {"ca_file": __file__}, "PEM"),
    ],
)
def test_bad_settings_are_refused_without_repeating_a_password(url, files, remedy):
    with pytest.raises(InputError, match=remedy) as refusal:
        broker_at(url, **files)

    assert "hunter2" not in str(refusal.value)
