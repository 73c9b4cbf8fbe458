"""Names and limits that the command line must know without importing what is behind them."""

from .errors import InputError

METHODS = ("beats", "music", "psns", "sst", "ssm", "fft", "autocorrelation", "peaks")
ALIGNMENTS = ("timestamps", "markers", "fit")
CENTRE_METHODS = ("circle", "median", "lp")
RX2_ROLES = ("off", "reference", "antenna")
MAX_STEPS, MAX_CHANNELS = 4096, 64


def channel_roles(rx2: str) -> tuple[str, ...]:
    """How each receive channel is wired."""
    if rx2 not in RX2_ROLES:
        raise InputError(f"rx2 must be one of {', '.join(RX2_ROLES)}, got '{rx2}'")
    return ("antenna",) if rx2 == "off" else ("antenna", rx2)
