"""Sends records to MQTT and to Lab Streaming Layer."""

from ..outputs.lsl import LslOutput
from ..outputs.mqtt import MqttOutput
from ..outputs.mqtt_broker import FileName, broker_at
from ..outputs.output import Output
from ..outputs.stream_name import stream_name
from .record_sink import RecordConsumer


class _StreamSink(RecordConsumer):
    def __init__(self, output: Output) -> None:
        super().__init__(output.add)
        self._output = output

    def stop(self) -> bool:
        super().stop()
        self._output.close()
        return True


class mqtt_sink(_StreamSink):
    """Publishes live readings to the broker at mqtt://[USER@]HOST[:PORT], or mqtts://.

    The password is in password_file, or else in the variable GR_VITALS_MQTT_PASSWORD.
    """

    def __init__(
        self, url: str, name: str = "", *, password_file: FileName = "", ca_file: FileName = ""
    ) -> None:
        super().__init__(MqttOutput(broker_at(url, password_file, ca_file), stream_name(name)))


class lsl_sink(_StreamSink):
    """Offers rates, waveforms and events as LSL streams, to this machine or to the network."""

    def __init__(self, name: str = "", *, network: bool = False) -> None:
        super().__init__(LslOutput(stream_name(name), bool(network)))
