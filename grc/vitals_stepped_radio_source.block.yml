id: vitals_stepped_radio_source
label: Stepped Radar Radio
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: radio
    label: Radio
    dtype: string
    default: sim
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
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
    default: '2e-4'
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: samp_rate / 10
-   id: sweep_rate
    label: Sweeps a second
    dtype: real
    default: '10'
-   id: tx_gain_db
    label: TX gain (dB)
    dtype: raw
    default: None
-   id: rx_gain_db
    label: RX gain (dB)
    dtype: raw
    default: None
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if duration_s else 'part' }

inputs:
-   domain: message
    id: command
    optional: true
-   domain: message
    id: marker
    optional: true

outputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: ref
    dtype: complex

asserts:
- ${ radio.strip().partition(':')[0] in ('', 'sim', 'ad936x', 'soapy') }
- ${ samp_rate > 0 and 1e6 <= start_hz <= 3e11 and 1e3 <= step_hz <= 1e10 }
- ${ 4 <= n_steps <= 4096 }
- ${ dwell_s > 0 and settle_s >= 0 and n_steps * (dwell_s + settle_s) <= 1 }
- ${ max(400, samp_rate / 1000) <= abs(if_freq) <= 0.4 * samp_rate }
- ${ 1 <= sweep_rate <= 1000 }
- ${ tx_gain_db is None or abs(tx_gain_db) < 200 }
- ${ rx_gain_db is None or abs(rx_gain_db) < 200 }
- ${ 0 <= duration_s <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.stepped_radio_source(
            ${radio},
            ${samp_rate},
            ${start_hz},
            ${step_hz},
            ${n_steps},
            ${dwell_s},
            ${settle_s},
            ${if_freq},
            ${sweep_rate},
            tx_gain_db=${tx_gain_db},
            rx_gain_db=${rx_gain_db},
            duration_s=${duration_s},
        )

documentation: |-
    A radio that TRANSMITS a tone and steps it through a plan while the flowgraph runs. A wide sweep fits no ISM band: it needs a licence or a shielded room. The second receiver must be fed from the transmitter through an attenuator. It opens only the radio that is named, and never searches for one. It has run only against emulated radios.

    Input: command takes the SFCW Stepper's {"freq": Hz}. The radio goes through its plan without waiting for them, and stops with an error at one that is not in the plan. Each message on marker puts a vitals_marker tag on the next sample.

    Output: one burst for each step, and nothing between them: the antenna, and on ref the reference. A burst holds the settling time and the dwell, and its first sample has rx_time and rx_freq. The bursts of a sweep that is lost, clipped or without a reference are NaN, and have a vitals_gap tag. The very first sample has rx_rate and vitals_settings.

    Parameters:
        Radio: sim is simulated and transmits nothing. ad936x:ip:HOST is an AD936x with two receivers, and soapy:driver=lime is a SoapySDR radio.
        Sample rate (Hz), IF (Hz): as for the Radar Radio. Give the next block the same.
        Start (Hz), Step (Hz), Steps: the plan, of 4 to 4096 steps within the radio's range. Give the next block the same.
        Dwell (s): the time measured at each step; at least 16 samples and 2 periods of the IF.
        Settling (s): the time after each retune that the next block drops.
        Sweeps a second: 1 to 1000; the heart needs 10. If the radio cannot hold it, a warning gives the rate that it holds instead, and the next block needs that one.
        TX gain (dB): on the radio's own scale. None is a low power.
        RX gain (dB): None sets it once, for headroom at every step.
        Duration (s): 0 runs for ever.

file_format: 1
