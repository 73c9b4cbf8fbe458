"""gr-vitals: an SDR as a radar for breathing and heartbeat. For research, not medicine.

The names in __all__ are the public interface; the subpackages are private. Each name is
imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import Any

from .core.version import __version__

_HOMES = {
    "._native": "arctan_demod clutter_canceller ddc ddc_real sfcw_stepper subspace_estimator "
    "kernel",
    ".api": "analyze analyze_array analyze_colours analyze_gait analyze_sweeps",
    ".blocks.array_stages": "beamformer blind_separator direction_finder person_counter",
    ".blocks.camera_source": "camera_source",
    ".blocks.radars": "array_radar cw_radar sfcw_radar",
    ".blocks.dashboard_sink": "dashboard_sink",
    ".blocks.estimators": "autocorrelation_rate fft_rate peak_rate ssm_rate",
    ".blocks.file_sinks": "csv_sink edf_sink",
    ".blocks.gait": "gait_radar sweep_gait",
    ".blocks.gait_maps": "micro_doppler range_doppler_map range_time_map",
    ".blocks.messages": "record_from_pmt",
    ".blocks.modules": "ac_restorer single_channel_receiver",
    ".blocks.sound_card": "sound_card_source",
    ".blocks.iq_corrector": "blind_iq_corrector iq_corrector",
    ".blocks.phase_reference": "phase_reference",
    ".blocks.radio_source": "radio_source",
    ".blocks.receivers": "gain_ranger harmonic_tag_receiver packet_receiver pulsed_receiver "
    "range_stitcher",
    ".blocks.record_sink": "record_sink",
    ".blocks.recording_sink": "recording_sink sweep_sink",
    ".blocks.recording_source": "recording_source sweep_source",
    ".blocks.report_sink": "report_sink",
    ".blocks.separators": "breath_subtractor synchrosqueezer",
    ".blocks.setups": "bistatic_receiver shake_canceller sway_canceller switched_array "
    "transmitter_splitter",
    ".blocks.simulated_array": "simulated_array_source",
    ".blocks.simulated_setup": "simulated_setup_source",
    ".blocks.simulated_source": "simulated_source",
    ".blocks.simulated_sweeps": "simulated_sweep_source",
    ".blocks.simulated_walk": "simulated_walk_source",
    ".blocks.step_aligner": "step_aligner",
    ".blocks.stepped_radio_source": "stepped_radio_source",
    ".blocks.stream_sinks": "lsl_sink mqtt_sink",
    ".blocks.sweep_resampler": "sweep_resampler",
    ".blocks.tone_source": "tone_source",
    ".blocks.vital_signs": "array_vital_signs camera_vital_signs sweep_vital_signs vital_signs",
    ".core.errors": "InputError",
    ".recordings.recording": "open_recording",
    ".recordings.sweeps": "open_sweeps",
    ".frontends.array_calibration": "load_array_calibration",
    ".frontends.iq_calibration": "load_iq_calibration",
    ".frontends.range_calibration": "load_range_calibration",
}
_HOME_OF = {name: home for home, names in _HOMES.items() for name in names.split()}

__all__ = ["__version__"]
__all__ += _HOME_OF


def __getattr__(name: str) -> Any:
    if name not in _HOME_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOME_OF[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
