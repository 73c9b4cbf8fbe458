"""Names and limits that the command line must know without importing what is behind them."""

from .errors import InputError, check_range

METHODS = ("beats", "music", "psns", "sst", "ssm", "fft", "autocorrelation", "peaks")
ALIGNMENTS = ("timestamps", "markers", "fit")
CENTRE_METHODS = ("circle", "median", "lp")
RX2_ROLES = ("off", "reference", "antenna")
SEPARATIONS = ("joint", "acma", "racma", "ica")
GAIT_METHODS = ("combined", "block", "st-ssm")
PULSE_METHODS = ("auto", "green", "pos", "chrom")
WINDOWS = ("hann", "hamming", "blackman", "rectangular")
FEEDS = "stdin", "file", "zmq", "serial"  # Live samples that come from no radio of ours.
PLAIN = "plain"  # No set-up, whatever the recording says.
FALSE_ALARM = 1e-3
MAX_STEPS, MAX_CHANNELS, MAX_ANTENNAS = 4096, 64, 16


def check_choice(name: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}, got '{value}'")


def check_antennas(n_antennas: int, fewest: int = 2) -> None:
    check_range("the number of antennas", n_antennas, fewest, MAX_ANTENNAS)


def check_spacing(spacing_m: float) -> None:
    check_range("the spacing in metres, which is 0 if unknown,", spacing_m, 0, 10)


def channel_roles(rx2: str) -> tuple[str, ...]:
    """How each receive channel is wired."""
    check_choice("rx2", rx2, RX2_ROLES)
    return ("antenna",) if rx2 == "off" else ("antenna", rx2)
