"""gr-vitals: an SDR as a radar for breathing and heartbeat. For research, not medicine.

The names in __all__ are the public interface; the subpackages are private. Each name is
imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

from .core.text.terminal import clean_tracebacks
from .core.version import __version__

_HOMES = {
    "._native": "arctan_demod clutter_canceller ddc ddc_real ddc_sc16 kernel sfcw_stepper "
    "subspace_estimator",
    ".api": "Analyzer analyze analyze_array analyze_chirps analyze_colours analyze_gait "
    "analyze_sweeps",
    ".blocks.messages": "record_from_pmt",
    ".blocks.processing.arrays": "beamformer blind_separator direction_finder person_counter",
    ".blocks.processing.corrections": "blind_iq_corrector iq_corrector phase_reference",
    ".blocks.processing.estimators": "autocorrelation_rate breath_subtractor fft_rate peak_rate "
    "ssm_rate synchrosqueezer",
    ".blocks.processing.gait_maps": "micro_doppler range_doppler_map range_time_map",
    ".blocks.processing.radars": "array_radar array_vital_signs camera_vital_signs cw_radar "
    "fmcw_vital_signs gait_radar profile_vital_signs sfcw_radar sweep_gait sweep_vital_signs "
    "vital_signs",
    ".blocks.processing.setups": "ac_restorer bistatic_receiver gain_ranger "
    "harmonic_tag_receiver packet_receiver pulsed_receiver range_stitcher shake_canceller "
    "single_channel_receiver sway_canceller switched_array transmitter_splitter",
    ".blocks.processing.sweeps": "step_aligner sweep_resampler",
    ".blocks.sinks.dashboard": "dashboard_sink",
    ".blocks.sinks.records": "csv_sink edf_sink lsl_sink mqtt_sink record_sink report_sink",
    ".blocks.sinks.sigmf": "recording_sink sweep_sink",
    ".blocks.sources.camera": "camera_source",
    ".blocks.sources.feed": "feed_source",
    ".blocks.sources.files": "recording_source sweep_source",
    ".blocks.sources.radio": "radio_source stepped_radio_source",
    ".blocks.sources.simulated": "simulated_array_source simulated_setup_source simulated_source "
    "simulated_sweep_source simulated_walk_source",
    ".blocks.sources.sound_card": "sound_card_source",
    ".blocks.sources.tone": "tone_source",
    ".blocks.sources.transmit_guard": "TransmitGuard",
    ".core.errors": "InputError",
    ".frontends.calibration.array": "load_array_calibration",
    ".frontends.calibration.iq": "load_iq_calibration",
    ".frontends.calibration.range": "load_range_calibration",
    ".recordings.opening": "open_recording open_sweeps",
    ".results": "Result read",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = ["__version__"]
__all__ += _HOME_OF


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if _HOME_OF[name].startswith(".blocks"):  # A flowgraph has no main() of ours.
        clean_tracebacks()
    return getattr(import_module(_HOME_OF[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
