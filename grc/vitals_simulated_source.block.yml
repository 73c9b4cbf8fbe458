id: vitals_simulated_source
label: Simulated Radar Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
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
-   id: present
    label: Person present
    dtype: bool
    default: 'True'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
-   id: heart_bpm
    label: Heart rate (/min)
    dtype: real
    default: '72'
-   id: breath_bpm
    label: Breathing rate (/min)
    dtype: real
    default: '15'
-   id: range_m
    label: Range (m)
    dtype: real
    default: '1'
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'
-   id: speed
    label: Speed
    dtype: real
    default: '1'
-   id: loopback
    label: Loopback
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: snr_db
    label: SNR (dB)
    dtype: real
    default: '75'
    category: Radio
    hide: part
-   id: leakage_db
    label: Leakage (dB)
    dtype: real
    default: '20'
    category: Radio
    hide: part
-   id: clutter_db
    label: Clutter (dB)
    dtype: real
    default: '10'
    category: Radio
    hide: part
-   id: phase_noise_dbc
    label: Phase noise (dBc/Hz)
    dtype: real
    default: '-90'
    category: Radio
    hide: part
-   id: iq_gain
    label: I/Q gain
    dtype: real
    default: '1'
    category: Radio
    hide: part
-   id: iq_phase_deg
    label: I/Q phase (deg)
    dtype: real
    default: '0'
    category: Radio
    hide: part
-   id: bits
    label: Bits
    dtype: int
    default: '0'
    category: Radio
    hide: part
-   id: seed
    label: Seed
    dtype: int
    default: '0'
    category: Radio
    hide: part

outputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: loopback
    dtype: complex
    optional: true
    hide: ${ not loopback }

asserts:
- ${ 5 <= samp_rate <= 1e8 }
- ${ 1e8 <= carrier_hz <= 3e11 }
- ${ abs(if_freq) <= samp_rate / 2 }
- ${ 25 <= heart_bpm <= 240 }
- ${ 2 <= breath_bpm <= 90 }
- ${ 0.1 <= range_m <= 100 }
- ${ duration_s >= 0 }
- ${ speed >= 0 }
- ${ 0 <= bits <= 24 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.simulated_source(
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            present=${present},
            heart_bpm=${heart_bpm},
            breath_bpm=${breath_bpm},
            range_m=${range_m},
            duration_s=${duration_s},
            speed=${speed},
            loopback=${loopback},
            snr_db=${snr_db},
            leakage_db=${leakage_db},
            clutter_db=${clutter_db},
            phase_noise_dbc=${phase_noise_dbc},
            iq_gain=${iq_gain},
            iq_phase_deg=${iq_phase_deg},
            bits=${bits},
            seed=${seed},
        )

documentation: |-
    A simulated CW radar with a seated person, whose breaths and beats vary. It paces itself, in chunks of at most 50 ms, so it needs no Throttle.

    Input: none.

    Output: complex samples within full scale of 1. The first has rx_rate and rx_freq, and with an IF vitals_if.

    Parameters:
        Sample rate (Hz): 5 to 1e8.
        Carrier (Hz): 1e8 to 3e11.
        Person present: without one, the room is empty.
        IF (Hz): where the tone lies in the samples.
        Heart rate, Breathing rate (/min): the means, 25 to 240 and 2 to 90.
        Range (m): 0.1 to 100. The echo falls by 12 dB when it doubles.
        Duration (s): 0 runs for ever.
        Speed: times real time; 0 is as fast as possible.
        Loopback: adds an output with the transmitter's own signal, for PSNS or as a reference.
        SNR (dB): the echo of a person at 1 m, over the noise in 1 Hz.
        Leakage, Clutter (dB): over that echo.
        Phase noise (dBc/Hz): the oscillator's, 10 kHz from the carrier.
        I/Q gain, I/Q phase (deg): I = cos x and Q = gain sin(x + phase).
        Bits: the converter's; 0 does not quantise.
        Seed: picks the person and the noise.

file_format: 1
