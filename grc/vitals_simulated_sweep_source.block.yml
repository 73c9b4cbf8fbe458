id: vitals_simulated_sweep_source
label: Simulated Sweep Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: start_hz
    label: Start (Hz)
    dtype: real
    default: '2e9'
-   id: step_hz
    label: Step (Hz)
    dtype: real
    default: '20e6'
-   id: n_steps
    label: Steps
    dtype: int
    default: '50'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '50'
-   id: people
    label: People
    dtype: raw
    default: "[{'range_m': 1.2}, {'range_m': 2.6, 'heart_bpm': 60, 'breath_bpm': 11}]"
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
    default: '85'
    category: Room
    hide: part
-   id: leakage_db
    label: Leakage (dB)
    dtype: real
    default: '20'
    category: Room
    hide: part
-   id: furniture
    label: Furniture
    dtype: raw
    default: '((1.9, 0), (4.6, 5))'
    category: Room
    hide: part
-   id: ghosts
    label: Ghosts
    dtype: raw
    default: '()'
    category: Room
    hide: part
-   id: cable_m
    label: Cable (m)
    dtype: real
    default: '0'
    category: Room
    hide: part
-   id: ripple_db
    label: Ripple (dB)
    dtype: real
    default: '0'
    category: Room
    hide: part
-   id: gains
    label: Gains
    dtype: raw
    default: '(1,)'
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
    dtype: complex
    vlen: ${ n_steps * len(gains) }

asserts:
- ${ 1e8 <= start_hz <= 3e11 }
- ${ 1e3 <= step_hz <= 1e10 }
- ${ 4 <= n_steps <= 4096 }
- ${ 1 <= sweep_rate <= 1e4 }
- ${ duration_s >= 0 }
- ${ speed >= 0 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.simulated_sweep_source(
            ${start_hz},
            ${step_hz},
            ${n_steps},
            ${sweep_rate},
            people=${people},
            duration_s=${duration_s},
            speed=${speed},
            snr_db=${snr_db},
            leakage_db=${leakage_db},
            furniture=${furniture},
            ghosts=${ghosts},
            cable_m=${cable_m},
            ripple_db=${ripple_db},
            gains=${gains},
            seed=${seed},
        )

documentation: |-
    A simulated stepped-frequency radar in a room with people. It paces itself, so it needs no Throttle.

    Input: none.

    Output: evenly timed vectors, with all the steps of one channel and then those of the next. The first has rx_rate. Connect Sweep Vital Signs.

    Parameters:
        Start, Step (Hz), Steps: the frequencies, 4 to 4096 of them.
        Sweep rate (Hz): 1 to 10000.
        People: a dictionary for each, with any of range_m, heart_bpm, breath_bpm, enters_s, leaves_s and shifts, which is a list of (start, end, new range).
        Duration (s): 0 runs for ever.
        Speed: times real time; 0 is as fast as possible.
        SNR (dB): the echo of a person at 1 m, from all steps together, over the noise in 1 Hz.
        Leakage (dB): over that echo.
        Furniture: pairs of a range in metres and a level in dB over that echo.
        Ghosts: each person's echo again by way of a wall, as pairs of extra metres and dB over the direct echo.
        Cable (m): what the cables add to every range.
        Ripple (dB): the peak change of gain across the band.
        Gains: one for each receive channel, real or complex. The noise level is the same in all.
        Seed: picks the people and the noise.

file_format: 1
