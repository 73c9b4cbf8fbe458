"""Stands in for gnuradio.uhd, whose own blocks look for radios as soon as they are made.

It does as usrp_block_impl.cc, usrp_source_impl.cc and usrp_sink_impl.cc in gr-uhd do:

- A command is a dictionary. Keys with no handler are skipped. "freq" tunes every channel, in the
  block's own direction unless "direction" names one.
- "time" is a pair of whole and fractional seconds. It holds for all later commands, until one has
  a "time" of nil.
- Only the source knows "tag". Then, and after its start and an overflow, it puts rx_time, rx_rate
  and rx_freq on the next packet that it reads, however old that is. Tuning alone does not.
- The sink sends only what it is fed, and ends its burst when it stops.

And as UHD does: DC and I/Q tracking are on at first, AGC is off, and a radio with no AGC refuses
even to switch it off.

As a program it runs a flowgraph in front of a simulated person, and prints the radio's state:
uhd.py OPTIONS_AS_JSON FLOWGRAPH.py [ARGUMENTS]
"""

import json
import queue
import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import gnuradio
import numpy as np
import pmt
from gnuradio import gr

ALL_MBOARDS = 2**64 - 1
PACKET = 2000


class Device:
    """air gives the path from TX to RX, from the samples' times and their frequency.

    backlog is how many samples, taken before a tuning, are read after it. At overflow_s the
    receiver loses a second, and at underflow_s the tone is three samples late.
    """

    def __init__(self, air, most_tx_db=89.75, backlog=0, overflow_s=np.inf, underflow_s=np.inf):
        self.air, self.most_tx_db, self.backlog = air, most_tx_db, backlog
        self.overflow_s, self.underflow_s = overflow_s, underflow_s
        self.sent = None  # A queue, once there is a sink.
        self.tunings = {"RX": [], "TX": []}
        self.state = {"addresses": [], "agc": False, "dc_tracking": True, "iq_tracking": True}
        self.state |= {"transmitting": False, "time_s": 0.0, "command_time": None}


device = None  # Blocks with one address share it.


def stream_args(cpu_format="", otw_format="", args="", channels=()):
    assert (cpu_format, list(channels)) == ("fc32", [0])


def time_spec(secs=0):
    return secs


class _Block(gr.sync_block):
    def _open(self, device_addr, direction, in_sig, out_sig):
        gr.sync_block.__init__(self, f"usrp_{direction}", in_sig, out_sig)
        self._direction, self._device, self._state = direction, device, device.state
        self._state["addresses"].append(device_addr)
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self._command)

    def set_samp_rate(self, rate):
        self._state[f"{self._direction}_rate"] = self._rate = rate

    def set_time_now(self, time_spec, mboard=0):
        self._state["time_s"] = time_spec

    def set_center_freq(self, freq, chan=0):
        self._tune(self._direction, freq)

    def set_antenna(self, ant, chan=0):
        self._state[f"{self._direction}_antenna"] = ant

    def set_gain(self, gain, chan=0):
        self._state[f"{self._direction}_gain"] = gain

    def _tune(self, direction, hz):
        self._device.tunings[direction].append(hz)

    def _command(self, message):
        assert pmt.is_dict(message)
        items = pmt.dict_items(message)
        pairs = (pmt.nth(i, items) for i in range(pmt.length(items)))
        command = {pmt.symbol_to_string(pmt.car(pair)): pmt.cdr(pair) for pair in pairs}
        if "time" in command:
            time, self._state["command_time"] = command["time"], None
            if not pmt.is_null(time):
                seconds = pmt.to_uint64(pmt.car(time)) + pmt.to_double(pmt.cdr(time))
                self._state["command_time"] = seconds
        self._tags_now = getattr(self, "_tags_now", False) or "tag" in command
        if "freq" in command:
            named = str(command.get("direction"))
            direction = named if named in ("RX", "TX") else self._direction
            if [hz := pmt.to_double(command["freq"])] != self._device.tunings[direction][-1:]:
                self._tune(direction, hz)


class usrp_sink(_Block):
    def __init__(self, device_addr, stream_args, tsb_tag_name=""):
        assert not tsb_tag_name
        self._open(device_addr, "TX", [np.complex64], None)
        self._device.sent = queue.Queue(8)

    def get_gain_range(self, chan=0):
        return SimpleNamespace(start=lambda: 0.0, stop=lambda: self._device.most_tx_db)

    def work(self, inputs, outputs):
        self._state["transmitting"] = True
        try:
            self._device.sent.put(inputs[0].copy(), timeout=0.1)
        except queue.Full:
            return 0
        return len(inputs[0])

    def stop(self):
        self._state["transmitting"] = False
        return True


class usrp_source(_Block):
    def __init__(self, device_addr, stream_args, issue_stream_cmd_on_start=True):
        self._open(device_addr, "RX", None, [np.complex64])
        self._tags_now, self._count, self._tone = True, 0, np.empty(0, np.complex64)
        self._heard_hz, self._changes = None, []

    def set_rx_agc(self, enable, chan=0):
        raise RuntimeError("NotImplementedError: set_rx_agc() is not supported on this radio!")

    def set_auto_dc_offset(self, enb, chan=0):
        self._state["dc_tracking"] = enb

    def set_auto_iq_balance(self, enb, chan=0):
        self._state["iq_tracking"] = enb

    def _tune(self, direction, hz):
        super()._tune(direction, hz)
        if direction == "RX":
            self._changes.append((self._count + self._device.backlog * bool(self._count), hz))

    def work(self, inputs, outputs):
        radio, n = self._device, len(outputs[0])
        if self._count >= radio.overflow_s * self._rate:
            radio.overflow_s, self._tags_now = np.inf, True
            self._count += round(self._rate)
        while self._changes and self._changes[0][0] <= self._count:
            self._heard_hz = self._changes.pop(0)[1]
        n = min(n, self._changes[0][0] - self._count if self._changes else n)
        if len(tone := self._next_tone(n) if radio.sent else np.ones(min(n, PACKET))):
            if self._tags_now:
                self._tag()
            times_s = (self._count + np.arange(len(tone))) / self._rate
            outputs[0][: len(tone)] = tone * radio.air(times_s, self._heard_hz)
            self._count += len(tone)
        return len(tone)

    def _next_tone(self, n):
        if self._count >= self._device.underflow_s * self._rate:
            self._device.underflow_s = np.inf
            return np.zeros(3)
        if not len(self._tone):
            try:
                self._tone = self._device.sent.get(timeout=0.1)
            except queue.Empty:
                return self._tone
        tone, self._tone = self._tone[:n], self._tone[n:]
        return tone

    def _tag(self):
        self._tags_now = False
        whole_s, part_s = divmod(self._state["time_s"], 1)
        more_s, part_s = divmod(part_s + self._count / self._rate, 1)
        time = pmt.make_tuple(pmt.from_uint64(int(whole_s + more_s)), pmt.from_double(part_s))
        hz = self._device.tunings["RX"][-1] + 0.004  # As the synthesiser and the CORDIC make it.
        values = time, pmt.from_double(self._rate), pmt.from_double(hz)
        for key, value in zip(("rx_time", "rx_rate", "rx_freq"), values, strict=True):
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)


def main():
    global device
    options, *sys.argv = sys.argv[1:]
    options = json.loads(options)
    echo = np.load(options.pop("echo"))  # 250 samples a second.

    def air(times_s, _hz):
        first = min(int(250 * times_s[0]), len(echo) - 1)
        near = echo[first : int(250 * times_s[-1]) + 2]
        return np.interp(250 * times_s, first + np.arange(len(near)), near)

    device = Device(air, **options)
    gnuradio.uhd = sys.modules["gnuradio.uhd"] = sys.modules[__name__]
    sys.path[0] = str(Path(sys.argv[0]).parent)
    program = runpy.run_path(sys.argv[0])
    try:
        program["main"]()
    finally:
        print(json.dumps(device.state | {"tunings": device.tunings}), file=sys.stderr)


if __name__ == "__main__":
    main()
