"""What a simulated scene holds."""

from dataclasses import dataclass

from ..core.errors import InputError, check_range

Span = tuple[float, float]

CHESTS = "real", "ideal"


@dataclass(frozen=True, kw_only=True)
class Person:
    """A seated person. Spans are (start, end) in seconds."""

    heart_bpm: float = 72.0
    breath_bpm: float = 15.0
    range_m: float = 1.0
    breath_mm: float = 5.0
    heart_mm: float = 0.25
    sound_um: float = 5.0
    irregularity: float = 0.008  # Random change of each beat interval; fibrillation has 0.2.
    heart_variation: float = 1.0  # Scales the rate's swing with each breath (3 %) and drift (2 %).
    breath_variation: float = 1.0  # Scales the spread of breaths' lengths (7 %) and depths (10 %).
    sway_mm: float = 0.3
    chest: str = "ideal"  # One of CHESTS. Only a real one has the next two.
    tremor_um: float = 60.0
    fidgets_per_min: float = 0.0
    holds: tuple[Span, ...] = ()
    moves: tuple[Span, ...] = ()

    def __post_init__(self) -> None:
        check_range("the heart rate", self.heart_bpm, 25, 240)
        check_range("the breathing rate", self.breath_bpm, 2, 90)
        check_range("the range in metres", self.range_m, 0.1, 100)
        check_range("the depth of breath in mm", self.breath_mm, 0, 50)
        check_range("the size of the beat in mm", self.heart_mm, 0, 5)
        check_range("the size of the heart sounds in um", self.sound_um, 0, 1000)
        check_range("the irregularity", self.irregularity, 0, 0.4)
        check_range("the heart's variation", self.heart_variation, 0, 5)
        check_range("the breathing's variation", self.breath_variation, 0, 5)
        check_range("the sway in mm", self.sway_mm, 0, 50)
        check_range("the tremor in um", self.tremor_um, 0, 5000)
        check_range("the fidgets a minute", self.fidgets_per_min, 0, 60)
        if self.chest not in CHESTS:
            raise InputError(f"the chest must be {' or '.join(CHESTS)}, got '{self.chest}'")
        for start, end in (*self.holds, *self.moves):
            if not 0 <= start < end < 1e9:
                raise InputError(f"a span must start before it ends, got {start:g} to {end:g}")


@dataclass(frozen=True, kw_only=True)
class Scene:
    """A CW radar in a room. Levels are in dB over the echo of a person at 1 m."""

    people: tuple[Person, ...] = (Person(),)
    samp_rate: float = 250.0
    carrier_hz: float = 5.8e9
    if_freq: float = 0.0
    snr_db: float = 75.0  # That echo over the noise in 1 Hz.
    leakage_db: float = 20.0
    clutter_db: float = 10.0
    phase_noise_dbc: float = -90.0  # The oscillator's, in 1 Hz at 10 kHz from the carrier.
    iq_gain: float = 1.0  # I = cos(x) and Q = iq_gain * sin(x + iq_phase_deg).
    iq_phase_deg: float = 0.0
    coupling_hz: float = 0.0  # The corner of an AC-coupled receiver; 0 passes DC.
    bits: int = 0  # 0 leaves the samples unquantised.
    seed: int = 0

    def __post_init__(self) -> None:
        check_range("the sample rate", self.samp_rate, 5, 1e8)
        check_range("the carrier in Hz", self.carrier_hz, 1e8, 3e11)
        check_range("the IF in Hz", self.if_freq, -self.samp_rate / 2, self.samp_rate / 2)
        check_range("the SNR in dB", self.snr_db, -50, 300)
        check_range("the leakage in dB", self.leakage_db, -300, 120)
        check_range("the clutter in dB", self.clutter_db, -300, 120)
        check_range("the phase noise in dBc/Hz", self.phase_noise_dbc, -300, 0)
        check_range("the I/Q gain", self.iq_gain, 0.1, 10)
        check_range("the I/Q phase in degrees", self.iq_phase_deg, -89, 89)
        check_range("the coupling in Hz", self.coupling_hz, 0, 0.4 * self.samp_rate)
        check_range("the number of bits", self.bits, 0, 24)
        check_range("the seed", self.seed, 0, 2**63)
