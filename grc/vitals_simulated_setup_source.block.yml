id: vitals_simulated_setup_source
label: Simulated Set-up Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: setup
    label: Set-up
    dtype: string
    default: handheld
-   id: n_outputs
    label: Outputs
    dtype: int
    default: '2'
-   id: type
    label: Output type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Real]
    hide: part
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '5.8e9'
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: people
    label: People
    dtype: raw
    default: "[{'heart_bpm': 72, 'breath_bpm': 15}]"
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'
-   id: speed
    label: Speed
    dtype: real
    default: '1'
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '75'
    category: Room
    hide: part
-   id: leakage_db
    label: Leakage (dB)
    dtype: real
    default: '20'
    category: Room
    hide: part
-   id: clutter_db
    label: Clutter (dB)
    dtype: real
    default: '10'
    category: Room
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    category: Room
    hide: part

outputs:
-   domain: stream
    dtype: ${ type }
    multiplicity: ${ n_outputs }

asserts:
- ${ 1 <= n_outputs <= 32 }
- ${ 5 <= samp_rate <= 1e8 }
- ${ 1e8 <= carrier_hz <= 3e11 }
- ${ duration_s >= 0 }
- ${ speed >= 0 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.simulated_setup_source(
            ${setup},
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            people=${people},
            duration_s=${duration_s},
            speed=${speed},
            snr_db=${snr_db},
            leakage_db=${leakage_db},
            clutter_db=${clutter_db},
            seed=${seed},
        )

documentation: |-
    A simulated radar with a special set-up, in a room with people. It paces itself, so it needs no Throttle.

    Input: none.

    Output: each receiver's samples, for the set-up's block. The first have rx_rate and rx_freq.

    Parameters:
        Set-up: switched, transmitters, bistatic, handheld, sway, ac, single, packet, pulsed, pulsed_single, ranging, tag or unequal, with any keys of simulate --setup, as in sway:view=abdomen,sway_mm=12.
        Outputs: 2 for transmitters, bistatic, handheld and sway, up to 3 for ranging, and otherwise 1.
        Output type: Real for single and pulsed_single, which have one mixer.
        Sample rate (Hz), Carrier (Hz), IF (Hz): of the receivers.
        People: a dictionary for each, with any of heart_bpm, breath_bpm, range_m, angle_deg, enters_s and leaves_s.
        Duration (s): 0 runs for ever.
        Speed: times real time; 0 is as fast as possible.
        SNR (dB): the echo of a person at 1 m, over the noise in 1 Hz.
        Leakage (dB), Clutter (dB): over that echo.
        Seed: picks the people, the shake, the sway and the noise.

file_format: 1
