"""The options for the streams."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from ..core.errors import InputError
from ..outputs.output import Output

if TYPE_CHECKING:
    from ..outputs.mqtt_broker import Broker
    from .destinations import Job

_LIVE_COMMANDS = "monitor", "camera"


def add_arguments(add: Callable[..., Any], command: str) -> None:
    if command not in _LIVE_COMMANDS:
        return
    add("--mqtt", metavar="URL", help="publish to mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS")
    add(
        "--mqtt-password-file",
        metavar="FILE",
        help="holds the password (or set GR_VITALS_MQTT_PASSWORD)",
    )
    add("--mqtt-password", type=_refuse_password, help=argparse.SUPPRESS)
    add("--mqtt-ca", metavar="FILE", help="trust this certificate (default: the system's)")
    add("--lsl", action="store_true", help="offer Lab Streaming Layer streams on this machine")
    add("--lsl-network", action="store_true", help="offer them to anyone on the network")
    add("--stream-name", metavar="NAME", help="in MQTT and LSL (default: the host's name)")


def paths(args: argparse.Namespace) -> list[Path]:
    """There are none, but this is the moment to refuse bad options."""
    if "mqtt" not in args:
        return []
    if args.mqtt is None and (args.mqtt_password_file or args.mqtt_ca):
        raise InputError("--mqtt-password-file and --mqtt-ca need a broker; add --mqtt URL")
    if args.stream_name and not _has_streams(args):
        raise InputError("--stream-name needs a stream; add --mqtt URL or --lsl")
    if _has_streams(args):
        from ..outputs.stream_name import stream_name

        stream_name(args.stream_name)
        args.broker = _broker(args)  # The password may be in a pipe, which is read only once.
    return []


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    if not _has_streams(args):
        return
    if not job.is_live:
        raise InputError("a file's rates would pass for live ones; leave out --mqtt and --lsl")
    from ..outputs.stream_name import stream_name

    suffix = "-sim" if job.inputs[0].partition(":")[0] == "sim" else ""
    name = stream_name(args.stream_name, "-camera" if job.command == "camera" else suffix)
    if args.broker:
        from ..outputs.mqtt import MqttOutput

        yield MqttOutput(args.broker, name)
    if args.lsl or args.lsl_network:
        from ..outputs.lsl import LslOutput

        yield LslOutput(name, args.lsl_network)


def _has_streams(args: argparse.Namespace) -> bool:
    return "mqtt" in args and (args.mqtt is not None or args.lsl or args.lsl_network)


def _broker(args: argparse.Namespace) -> "Broker | None":
    from ..outputs.mqtt_broker import broker_at

    if args.mqtt is None:
        return None
    return broker_at(args.mqtt, args.mqtt_password_file, args.mqtt_ca)


def _refuse_password(text: str) -> NoReturn:
    """As an unknown option, it would be repeated in the message."""
    from ..outputs.mqtt_broker import PASSWORD_ADVICE

    raise argparse.ArgumentTypeError(f"a password is not safe here; {PASSWORD_ADVICE}")
