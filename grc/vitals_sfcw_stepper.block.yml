id: vitals_sfcw_stepper
label: SFCW Stepper (C++)
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: raw
    default: None
-   id: start_hz
    label: Start (Hz)
    dtype: real
    default: '2.4e9'
-   id: step_hz
    label: Step (Hz)
    dtype: real
    default: '13.6e6'
-   id: n_steps
    label: Steps
    dtype: int
    default: '37'
-   id: dwell_s
    label: Dwell (s)
    dtype: real
    default: '1e-3'
-   id: settle_s
    label: Settling (s)
    dtype: real
    default: '200e-6'
-   id: if_freq
    label: IF (Hz)
    dtype: raw
    default: None
-   id: range_m
    label: Range (m)
    dtype: raw
    default: None
-   id: reference
    label: Reference
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: style
    label: Commands
    dtype: enum
    default: vitals
    options: [vitals, soapy, uhd, none]
    option_labels: [Vitals radio, Soapy, UHD, None (free-running)]
-   id: min_hz
    label: Lowest tuning (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: max_hz
    label: Highest tuning (Hz)
    dtype: real
    default: '1e12'
    hide: part
-   id: timeout_s
    label: Timeout (s)
    dtype: real
    default: '1'
    hide: part

inputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: ref
    dtype: complex
    hide: ${ not reference }

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_steps if range_m is None else 1 }
-   domain: message
    id: command
    optional: true

asserts:
- ${ samp_rate is None or 1 <= samp_rate <= 1e10 }
- ${ step_hz >= 1 }
- ${ range_m is None or 0 <= range_m <= 299792458 / (2 * step_hz) }
- ${ 4 <= n_steps <= 4096 }
- ${ samp_rate is None or dwell_s * samp_rate > 0.999999 }
- ${ 0 <= settle_s <= 10 }
- ${ None in (samp_rate, if_freq) or abs(if_freq) <= samp_rate / 2 }
- ${ not if_freq or abs(if_freq) * dwell_s > 0.999999 }
- ${ min_hz <= start_hz <= max_hz - (n_steps - 1) * step_hz }
- ${ 1e-3 <= timeout_s <= 3600 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sfcw_stepper(
            ${samp_rate},
            ${start_hz},
            ${step_hz},
            ${n_steps},
            ${dwell_s},
            ${settle_s},
            if_freq=${if_freq},
            reference=${reference},
            style='${style}',
            min_hz=${min_hz},
            max_hz=${max_hz},
            timeout_s=${timeout_s},
            range_m=${range_m},
        )

documentation: |-
    Steps a radio through a plan of frequencies, and gives one complex value for each.

    Input: the receiver's samples. A step starts at its rx_freq tag, and samples outside steps are dropped. With a reference, ref takes a sample of the transmitter from a second receiver on the same oscillator.

    Output: a vector for each sweep, with its time in a vitals_time tag. A broken sweep is NaN, with the reason in a vitals_gap tag. command asks for the first step at the start, and for the next as soon as one is complete. Connect it to the radio's source and sink, and a Sweep Resampler to the vectors.

    Parameters:
        Sample rate (Hz): 1 to 1e10. None takes it from the source's rx_rate tag, and a typed rate that contradicts the tag stops the block.
        Start, Step (Hz), Steps: the rising frequencies: from 1e3 to 1e12, in 4 to 4096 steps of 1 to 1e11. Range repeats after c / (2 Step), and the resolution is that over Steps.
        Settling (s): dropped after each rx_freq tag, 0 to 10. It must cover the samples that were already on their way.
        Dwell (s): averaged after that. From one sample to 2^22, and at least a cycle of the IF.
        IF (Hz): where the transmitted tone lies in the samples. One that is not 0 keeps the DC offset out. None takes it from the vitals_if tag of our sources, or else 0.
        Range (m): None gives whole sweeps. A distance gives the echo from there alone, as evenly timed samples at about the sweep rate with rx_rate and rx_freq tags, for the Clutter Canceller. The heart needs 25 sweeps a second or more.
        Reference: divides each step by ref. A radio whose phase changes at each retune needs it.
        Commands: the form of the tuning messages. None is for a radio that sweeps by itself, and tags each step.
        Lowest tuning, Highest tuning (Hz): the radio's limits. A plan beyond them is refused.
        Timeout (s): a command is repeated if it has no answer for this long, plus one step; 1e-3 to 3600.

file_format: 1
