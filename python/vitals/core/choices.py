"""Names and limits that the command line must know without importing what is behind them."""

METHODS = ("beats", "music", "psns", "sst", "ssm", "fft", "autocorrelation", "peaks")
ALIGNMENTS = ("timestamps", "markers", "fit")
CENTRE_METHODS = ("circle", "median", "lp")
RX2_ROLES = ("off", "reference", "antenna")
MAX_STEPS, MAX_CHANNELS = 4096, 64
