"""The radio as IIO devices, channels and attributes, in the Linux drivers' names and formats."""

from functools import partial

from .chip import GAIN_MODES, RX, TRACKING, TX, TX_GAINS_DB, among, within
from .context import Attribute, Channel, Device
from .transmitter import DDS_PERIOD

STATUS_REGISTER = 0x80000088
_CALIB_MODES = ("auto", "manual", "manual_tx_quad", "tx_quad", "rf_dc_offs", "rssi_gain_step")
_PORTS = (("A_BALANCED", "B_BALANCED", "C_BALANCED"), ("A", "B"))


def devices(board):
    return [_phy(board.chip), _transmit_core(board), _receive_core(board)]


def _flag(text):
    return among(int(text), (0, 1))


def _span(limits):
    return f"[{limits[0]} 1 {limits[1]}]"


def _choice(name, choices):
    """An attribute that is remembered and has no effect."""
    chosen = [choices[0]]
    return Attribute(name, lambda: chosen[-1], lambda text: chosen.append(among(text, choices)))


def _phy(chip):
    def path_rates(*names):
        return " ".join(f"{name}:{hz}" for name, hz in zip(names, chip.path_rates(), strict=True))

    def set_calib_mode(text):
        if text in _CALIB_MODES[:3]:  # The others run once, and unknown words are ignored.
            chip.calib_mode = text

    def calib_mode():
        return chip.calib_mode + " 21" * (chip.calib_mode == "manual_tx_quad")  # With a phase.

    def fir_config():
        shape = f"{chip.fir_taps},{chip.fir_factor}"
        return f"FIR Rx: {shape} Tx: {shape}"

    fir_switch = Attribute(
        "voltage_filter_fir_en", lambda: chip.fir_enabled, lambda text: chip.enable_fir(_flag(text))
    )
    return Device(
        "iio:device0",
        "ad9361-phy",
        [
            *(_port(chip, side, n) for side in (RX, TX) for n in range(chip.model.channels)),
            _oscillator(chip, RX),
            _oscillator(chip, TX),
            Channel("out", False, [fir_switch]),
        ],
        [
            Attribute("calib_mode", calib_mode, set_calib_mode),
            Attribute("calib_mode_available", lambda: " ".join(_CALIB_MODES)),
            Attribute("filter_fir_config", fir_config, chip.load_fir),
            Attribute(
                "rx_path_rates", lambda: path_rates("BBPLL", "ADC", "R2", "R1", "RF", "RXSAMP")
            ),
            Attribute(
                "tx_path_rates", lambda: path_rates("BBPLL", "DAC", "T2", "T1", "TF", "TXSAMP")
            ),
        ],
        [_choice("loopback", ("0",))],
    )


def _port(chip, side, index):
    shared = partial(Attribute, is_shared=True)
    set_gain = chip.set_tx_gain if side == TX else chip.set_rx_gain

    def gains():
        if side == RX:
            return _span(chip.rx_gains_db())
        if chip.has_old_firmware:
            return "[0 250 89750]"  # Attenuation, in thousandths of a dB.
        return f"[{TX_GAINS_DB[0]:f} 0.250000 {TX_GAINS_DB[1]:f}]"

    def set_mode(text):
        chip.gain_modes[index] = among(text, GAIN_MODES)

    def set_tracking(name, text):
        chip.tracking[name] = _flag(text)

    attributes = [
        Attribute(
            "hardwaregain",
            lambda: f"{chip.gain_db[side][index]:f} dB",
            lambda text: set_gain(index, float(text)),
        ),
        Attribute("hardwaregain_available", gains),
        _choice("rf_port_select", _PORTS[side][: 1 if chip.model.has_locked_ports else None]),
        shared("rf_port_select_available", lambda: " ".join(_PORTS[side])),
        shared(
            "rf_bandwidth",
            lambda: chip.bandwidth_hz[side],
            lambda text: chip.set_bandwidth(side, _whole(text)),
        ),
        shared("rf_bandwidth_available", lambda: _span(chip.bandwidths_hz(side))),
        shared("sampling_frequency", lambda: int(chip.rate), lambda s: chip.set_rate(_whole(s))),
        shared("sampling_frequency_available", lambda: _span(chip.rates())),
    ]
    if side == RX:
        attributes += [
            Attribute("gain_control_mode", lambda: chip.gain_modes[index], set_mode),
            shared("gain_control_mode_available", lambda: " ".join(GAIN_MODES)),
            *(shared(n, partial(chip.tracking.get, n), partial(set_tracking, n)) for n in TRACKING),
        ]
    return Channel(f"voltage{index}", side == TX, attributes)


def _whole(text):
    return int(float(text))


def _oscillator(chip, side):
    # A fastlock profile is 16 opaque bytes. Here they hold the frequency.
    profiles = {}
    chosen = {"save": 0, "recall": 0, "playing": None}

    def choose(purpose, text):
        chosen[purpose] = among(int(text), profiles)

    def store(text):
        profiles[within(int(text), (0, 7))] = round(chip.lo_hz[side])

    def recall(text):
        choose("recall", text)
        chip.move_lo(side, profiles[chosen["recall"]])
        chosen["playing"] = chosen["recall"]
        chip.fastlock_recalls += 1

    def tune(text):
        chip.set_lo(side, int(text))
        chosen["playing"] = None
        chip.lo_writes += 1

    def save():
        values = profiles.get(chosen["save"], 0).to_bytes(16, "little")
        return f"{chosen['save']} {','.join(map(str, values))}"

    def load(text):
        slot, values = text.split()
        hz = int.from_bytes(bytes(map(int, values.split(","))), "little")
        if int(slot) == chosen["playing"]:
            raise ValueError("the oscillator is running from that slot")
        profiles[within(int(slot), (0, 7))] = hz

    attributes = [
        Attribute(
            "frequency",
            lambda: int(chip.lo_hz[side]) // 2 * 2,  # The driver counts in units of 2 Hz.
            tune,
        ),
        Attribute("frequency_available", lambda: _span(chip.model.lo_hz)),
        Attribute(
            "powerdown",
            lambda: chip.powerdown[side],
            lambda text: chip.set_powerdown(side, _flag(text)),
        ),
        Attribute("fastlock_store", lambda: 0, store),
        Attribute("fastlock_recall", lambda: chosen["recall"], recall),
        Attribute("fastlock_save", save, partial(choose, "save")),
        Attribute("fastlock_load", lambda: 0, load),
    ]
    attributes.sort(key=lambda attribute: attribute.name)  # As libiio lists them.
    return Channel(f"altvoltage{side}", True, attributes, name=("RX_LO", "TX_LO")[side])


def _receive_core(board):
    rails = _clipping(board, False, "le:S12/16>>0")
    core = board.receiver
    return Device("iio:device3", "cf-ad9361-lpc", rails, [], [_registers(core)], core)


def _transmit_core(board):
    core = board.transmitter
    channels = _clipping(board, True, "le:S16/16>>0")
    channels += [_tone(board, index) for index in range(len(core.tones))]
    return Device("iio:device2", "cf-ad9361-dds-core-lpc", channels, [], [_registers(core)], core)


def _clipping(board, is_output, sample_format):
    def rates():
        return int(board.chip.rate), int(board.chip.rate) // 8

    def set_rate(text):
        board.fpga_factor = (1, 8)[rates().index(_whole(text))]

    attributes = [
        Attribute("sampling_frequency", lambda: int(board.rate), set_rate, is_shared=True),
        Attribute(
            "sampling_frequency_available", lambda: "{} {} ".format(*rates()), is_shared=True
        ),
    ]
    return [
        Channel(f"voltage{index}", is_output, attributes, scan=(index, sample_format))
        for index in range(2 * board.chip.model.channels)
    ]


def _tone(board, index):
    core = board.transmitter
    tone, change = core.tones[index], partial(core.set_tone, index)

    def set_frequency(text):
        change(step=int(within(float(text) / board.rate, (0, 0.5)) * DDS_PERIOD))

    attributes = [
        Attribute("raw", lambda: int(core.selected == "dds"), lambda s: core.enable_dds(_flag(s))),
        Attribute("frequency", lambda: int(tone.step * board.rate / DDS_PERIOD), set_frequency),
        Attribute(
            "scale",
            lambda: f"{tone.scale:f}",
            lambda text: change(scale=within(float(text), (-1, 1))),
        ),
        Attribute(
            "phase",
            lambda: tone.phase_millidegrees,
            lambda text: change(phase_millidegrees=within(_whole(text), (0, 360_000))),
        ),
    ]
    name = f"TX{index // 4 + 1}_{'IIQQ'[index % 4]}_F{index % 2 + 1}"
    return Channel(f"altvoltage{index}", True, attributes, name=name)


def _registers(core):
    """Only the status register holds anything. Writing a 1 clears that bit."""
    address = 0

    def write(text):
        nonlocal address
        address, *value = (int(word, 0) for word in text.split())
        if value and address == STATUS_REGISTER:
            core.status &= ~value[0]

    def read():
        return f"0x{core.status if address == STATUS_REGISTER else 0:X}"

    return Attribute("direct_reg_access", read, write)
