"""Every cause for which a reading may lack a rate. docs/reasons.md is made from this table."""

from enum import Enum, Flag
from typing import NamedTuple

from .records import State


class Rates(Flag):
    NEITHER = 0
    BREATH = 1
    HEART = 2
    BOTH = 3


class Rule(NamedTuple):
    state: State | None
    withholds: Rates
    reason: str  # A source that breaks its stream names the cause by these words, in a gap tag.
    remedy: str
    measure: str = ""  # What a finding's value and limit are.


def _state(state: State, reason: str, remedy: str, measure: str = "") -> Rule:
    return Rule(state, Rates.BOTH, reason, remedy, measure)


def _fault(reason: str, remedy: str, measure: str = "") -> Rule:
    return _state("fault", reason, remedy, measure)


def _doubt(withholds: Rates, reason: str, remedy: str, measure: str = "") -> Rule:
    return Rule(None, withholds, reason, remedy, measure)


_WAIT = "Wait, and keep still."
_AIM = "Move closer, aim at the chest, and keep still."
_LIGHT = "Use more light, fill more of the picture with skin, and keep still."
_STEADY_LIGHT = "Use daylight, or a steady lamp."
_SECONDS = "seconds of signal"
_PERSON = "log odds of a person"


class Cause(Enum):
    """In order: of those that are found, the first with a state sets the reading's state."""

    # The source, or the receiver.
    INTERRUPTED = _fault("the source broke off", "The reason is in the source's own words.")
    MISSING_SAMPLES = _fault(
        "samples are missing", "Check the recording, or the link to the radio."
    )
    FLAT = _fault("the signal is flat", "Check the cables, and that the radio is on.")
    ONE_MIXER = _fault(
        "I or Q is missing, or they are the same signal", "An array needs both. Check the inputs."
    )
    CLIPPING = _fault("the receiver is clipping", "Lower its gain, or the transmitter's.")
    OFF_FREQUENCY = _fault(
        "the tone is off frequency; check the IF, and that both ends share a clock",
        "Give the right `--if`.",
    )
    JUMP = _fault("the signal jumped", "Turn automatic gain off, and fix the cables in place.")
    DISCONNECTED = _fault("the radio does not answer", "Check its cable and power.")
    QUIET_FEED = _fault("no samples are coming", "Check the program or the device that sends them.")
    OVERFLOW = _fault("the radio lost samples", "Lower `--rate`, or use a faster link.")
    RADIO_CLIPPING = _fault(
        "the receiver is clipping; lower its gain or the transmitter's",
        "Or move the antennas apart.",
    )
    NO_REFERENCE = _fault(
        "the reference hears no tone; check the cable to the second receiver",
        "Or use `--waveform cw`.",
    )
    SLOW_SWEEPS = _fault(
        "the radio sweeps too slowly now; lower --sweep-rate, or close other programs",
        "Or use fewer steps.",
    )
    # The special set-ups.
    INPUT_CLIPPING = _fault("the input is clipping; lower its gain", "Or move back.")
    CONVERTER_CLIPPING = _fault(
        "the converter is clipping, or full_scale is set too low",
        "Lower the gain, or correct `full_scale`.",
    )
    LOST_OR_CLIPPED = _fault(
        "samples are missing, or the input is clipping", "Check the link, and lower the gain."
    )
    DROWNED = _fault(
        "the AC coupling leaves too little of the movement above the noise; lower its corner",
        "Or move closer.",
    )
    NO_PACKETS = _fault(
        "packets are missing, or under 5 samples long", "Check the transmitter, or sample faster."
    )
    FEW_PACKETS = _fault("fewer packets come than were stated", "Correct the packet rate.")
    SPARSE_PACKETS = _fault(
        "the echo changes too much from one packet to the next", "Send packets more often."
    )
    HUM = _fault(
        "hum between the packets is as strong as the movement", "Shield the cables, or move closer."
    )
    POWER_CYCLE = _fault(
        "what moves cannot be told from a change in the transmitter's power",
        "Add `empty=FILE` to the set-up, or move the radar by an eighth of a wavelength.",
    )
    ALIASED_HEART = _fault(
        "what moves may be a heartbeat at nearly the packets' rate",
        "Send packets more often, or unevenly.",
    )
    NO_PULSES = _fault(
        "there are no pulses at the stated rate", "Check the transmitter, and the pulse rate."
    )
    NO_SWITCHING = _fault(
        "no steady switching is seen; check the switch rate and the number of antennas",
        "Check the switch's drive too.",
    )
    NO_IDLE_SLOT = _fault(
        "no slot is 20 dB under the rest, so none is known to be idle", "Terminate the idle port."
    )
    NO_FIRST_ANTENNA = _fault(
        "the first antenna is not known; give the order as unknown", "Or add an idle slot."
    )
    NO_TAG = _fault("no tag is heard", "Bring the tag closer.")
    KEYED = _fault("the tag is keying, and no baud was given", "Give its `baud`.")
    UNTAGGED = _fault(
        "something without a tag moves too strongly", "Filter the transmitter's own harmonic."
    )
    ONLY_SHAKE = _fault(
        "what moves cannot be told from the radar's own shake",
        "Steady the radar.",
        "dB of hand tremor",
    )
    ADDS_SWAY = _fault(
        "the second view adds to the sway; check which side it faces",
        "Correct the set-up's `view`.",
    )
    # The camera.
    MISSING_FRAMES = _fault("frames are missing", "Close other programs, or check the video.")
    SLOW_FRAMES = _fault(
        "a pulse needs 8 frames a second or more",
        "Use more light, which shortens the exposure.",
        "frames a second",
    )
    DEAD_COLOURS = _fault("every colour is dead or saturated", "Change the exposure.")
    FLICKER = _fault("the light flickers", _STEADY_LIGHT)

    MOVING = _state("moving", "the person is moving", _WAIT, "speed over the usual")
    NO_RHYTHM = _state(
        "moving",
        "the movement has no rhythm",
        "Keep still, and stop whatever else moves.",
        _PERSON,
    )
    FACE_LOST = _state("moving", "the face was lost for a moment", "Face the camera.")
    HEAD_MOVES = _state("moving", "the head moves", _WAIT, "face widths a second")
    NODDING = _state("moving", "the head moves in a rhythm", _WAIT)

    FOLLOWING_TONE = _state(
        "starting", "the tone is off its frequency, and is being followed", _WAIT
    )
    SETTLING = _state("starting", "the input is settling", _WAIT)
    MATCHING_LINES = _state("starting", "the empty room's lines are being matched", _WAIT)
    COMPARING_VIEWS = _state("starting", "the two views are still being compared", _WAIT)
    TOO_SHORT = _state("starting", "more signal is needed", _WAIT, _SECONDS)

    MACHINE = _state(
        "absent", "the movement repeats exactly, like a machine's", "Turn it off, or aim past it."
    )
    NO_LIFE = _state("absent", "nothing breathes or beats", _AIM, _PERSON)
    QUIET = _state("absent", "nothing moves", _AIM, "dB over the noise")
    LEFT = _state("absent", "the person has left", "None is needed.")
    NO_FACE = _state("absent", "there is no face", "Face the camera, or give `--region`.")
    NO_PULSE = _state("absent", "there is no pulse", _LIGHT)

    BREATH_HELD = Rule(
        "breath_hold",
        Rates.BREATH,
        "the breath is held",
        "None is needed.",
        "seconds since a breath",
    )

    # Somebody is there, but a rate might be another's.
    VACANT = _doubt(Rates.BOTH, "the echo fell silent after a movement", "Sit down again.")
    UNSEPARATED = _doubt(Rates.BOTH, "more signal is needed to tell people apart", _WAIT)
    OUTSHONE = _doubt(
        Rates.BOTH, "the echo is too weak to tell from the others'", "Sit at equal distances."
    )
    COPIED_HEART = _doubt(Rates.BOTH, "the heartbeat is someone else's", "Sit further apart.")
    CROWDED = _doubt(
        Rates.BOTH,
        "there seem to be more people than antennas",
        "Use more antennas, or sweeps.",
        "log odds of two in one beam",
    )
    TWO_PEOPLE = _doubt(
        Rates.BOTH,
        "two people seem to share this signal",
        "Aim at one, or use sweeps or an array.",
        "log odds of two",
    )

    FEW_BREATHS = _doubt(Rates.BREATH, "too few breaths so far", _WAIT, "breaths")
    FAST_BREATHS = _doubt(
        Rates.BREATH, "the breaths are too fast to tell from a heartbeat", _AIM, "breaths a minute"
    )
    UNEVEN_BREATHS = _doubt(
        Rates.BREATH,
        "the breaths are too uneven to count",
        "Do not talk.",
        "the intervals' spread over their mean",
    )
    FOLDED_BREATHS = _doubt(
        Rates.BREATH,
        "one mixer folds the breaths, and they do not repeat clearly",
        "Move the radar a little, or record both I and Q.",
        "correlation after one breath",
    )
    NULL_POINT = _doubt(
        Rates.BREATH,
        "one mixer is at a null point, where each breath counts twice",
        "Move the radar by an eighth of a wavelength, or record both I and Q.",
        "how well the chest keeps step with every other swing",
    )
    SWAYING = _doubt(
        Rates.BREATH,
        "sway hides the breaths",
        "Sit, or lean on something.",
        "the change of resting place, in breaths",
    )
    UNCLEAR_BREATHS = _doubt(Rates.BREATH, "the breaths are not clear", _AIM, "confidence")
    ALIASED_BREATHS = _doubt(
        Rates.BREATH,
        "faster breaths would look the same at this sweep rate",
        "Sweep twice a second or more.",
        "breaths a minute of those",
    )
    NO_BREATH_IN_PULSE = _doubt(Rates.BREATH, "no breathing shows in the pulse", _LIGHT)

    SLOW_SAMPLES = _doubt(
        Rates.HEART,
        "the sample rate is too low for the heart",
        "Record 20 samples a second or more.",
        "Hz of bandwidth",
    )
    NOT_SEARCHED = _doubt(
        Rates.HEART, "no heartbeat was found lately; it is looked for every 5 to 30 s", _AIM
    )
    NO_BEATS = _doubt(Rates.HEART, "no heartbeat was found", _AIM)
    WEAK_BEATS = _doubt(Rates.HEART, "the heartbeat is too weak", _AIM, "confidence")
    TICKING = _doubt(
        Rates.HEART,
        "the beats are as even as a clock's",
        "Look for a clock, or for clicks from the radio. A pacemaker does this too.",
        "how far the beats wander together",
    )
    PAIRED_BEATS = _doubt(
        Rates.HEART,
        "the beats seem to come in pairs, and could be miscounted",
        "Move closer, so that each beat is clear.",
        "evidence of pairs, over its limit",
    )
    SKIPPED_BEATS = _doubt(
        Rates.HEART, "a beat was skipped, or was too faint to find", "Wait, or move closer."
    )
    NOISE_BURSTS = _doubt(
        Rates.HEART,
        "the beats are bursts of noise",
        "Use another cable, or another size of buffer.",
        "the noise at a beat, over the usual",
    )
    OUT_OF_RANGE = _doubt(
        Rates.HEART,
        "the heart rate is out of range",
        "Check the sample rate that was given.",
        "beats a minute",
    )
    LINE_TOO_SHORT = _doubt(Rates.HEART, "more signal is needed for the heart", _WAIT, _SECONDS)
    CROWDED_BAND = _doubt(
        Rates.HEART,
        "breathing's harmonics fill the heart's band",
        "Use `--method beats`.",
        "Hz that they reach",
    )
    NO_LINE = _doubt(
        Rates.HEART,
        "no steady line stands out in the heart's band",
        "Use `--method beats`.",
        "the line's share of the power",
    )
    HARMONIC = _doubt(Rates.HEART, "the strongest line may be a harmonic", "Use `--method beats`.")

    # A camera reads the breathing from the pulse.
    JOLT = _doubt(Rates.BOTH, "a jolt hides some beats", _WAIT)
    WEAK_PULSE = _doubt(Rates.BOTH, "the pulse is too weak", _LIGHT, "the line's clarity")
    FAINT_PULSE = _doubt(Rates.BOTH, "the rhythm is too faint for a pulse", _LIGHT)
    ENCODER = _doubt(
        Rates.BOTH,
        "the rhythm keeps step with the frames, like a video encoder's",
        "Compress the video less.",
    )
    NOT_BLOOD = _doubt(Rates.BOTH, "the rhythm has not the colour of blood", _STEADY_LIGHT)
    LIKE_A_LAMP = _doubt(Rates.BOTH, "the rhythm cannot be told from a lamp's", _STEADY_LIGHT)
    NO_MEASURE = _doubt(
        Rates.NEITHER,
        "SpO2, transit time or pressure is missing",
        "The reason says which, and why.",
    )

    @property
    def code(self) -> str:
        return self.name.lower()

    @property
    def state(self) -> State | None:
        return self.value.state

    @property
    def reason(self) -> str:
        return self.value.reason


class Finding(NamedTuple):
    cause: Cause
    value: float | None = None  # What was measured,
    limit: float | None = None  # and what it had to pass.
    words: str | None = None  # In place of the cause's own.

    @property
    def reason(self) -> str:
        return self.words or self.cause.reason


_OF_A_SOURCE = {cause.reason: cause for cause in Cause if cause.state in ("fault", "starting")}


def gap_finding(reason: str) -> Finding:
    """For a gap tag, which anyone's block may fill with any words."""
    return Finding(_OF_A_SOURCE.get(reason, Cause.INTERRUPTED), words=reason)
