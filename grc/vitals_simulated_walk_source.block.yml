id: vitals_simulated_walk_source
label: Simulated Walk Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: start_hz
    label: Start (Hz)
    dtype: real
    default: '3e9'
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
    default: '200'
-   id: walkers
    label: Walkers
    dtype: raw
    default: "[{'speed_m_s': 1.2, 'range_m': 7, 'starts_s': 1, 'returns': [(9, 14)]}]"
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
    default: '20'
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
-   id: radar_height_m
    label: Radar height (m)
    dtype: real
    default: '1'
    category: Room
    hide: part
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '1'
    category: Room
    hide: part
-   id: spacing_m
    label: Spacing (m)
    dtype: real
    default: '0'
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
    vlen: ${ n_steps * n_antennas }

asserts:
- ${ 1e8 <= start_hz <= 3e11 }
- ${ n_steps == 1 or 1e3 <= step_hz <= 1e10 }
- ${ 1 <= n_steps <= 4096 }
- ${ 5 <= sweep_rate <= 1e5 }
- ${ 1 <= n_antennas <= 16 }
- ${ duration_s >= 0 }
- ${ speed >= 0 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.simulated_walk_source(
            ${start_hz},
            ${step_hz},
            ${n_steps},
            ${sweep_rate},
            walkers=${walkers},
            duration_s=${duration_s},
            speed=${speed},
            snr_db=${snr_db},
            leakage_db=${leakage_db},
            furniture=${furniture},
            ghosts=${ghosts},
            radar_height_m=${radar_height_m},
            n_antennas=${n_antennas},
            spacing_m=${spacing_m},
            seed=${seed},
        )

documentation: |-
    A simulated CW or stepped-frequency radar in a room with people who walk. It paces itself, so it needs no Throttle.

    Input: none.

    Output: evenly timed vectors, with all the steps of one antenna and then those of the next. The first has rx_rate, and for CW rx_freq.

    Parameters:
        Start, Step (Hz), Steps: the frequencies, up to 4096 of them. One step is CW at Start.
        Sweep rate (Hz): 5 to 100000; for CW, samples a second.
        Walkers: a dictionary for each, with any of speed_m_s, height_m, range_m, side_m, heading_deg (0 is toward the radar), starts_s, stops_s, returns (a list of start and stop, turning round before each), enters_s, leaves_s, arm_swing, limp, variability and phase. trc names a motion-capture file, which replaces the model. Walkers stop 1 m short of the radar.
        Duration (s): 0 runs for ever, or to the end of a motion-capture file.
        Speed: times real time; 0 is as fast as possible.
        SNR (dB): the first walker's echo in the middle of their first walk, over the noise in one step of one sweep.
        Leakage (dB): over that echo.
        Furniture: pairs of a range in metres and a level in dB over that echo.
        Ghosts: each walker's echo again by way of a wall, as pairs of extra metres and dB over the direct echo.
        Radar height (m): over the floor.
        Antennas: 1 to 16, in a level line.
        Spacing (m): from one to the next; 0 is half a wavelength.
        Seed: picks the step times, the breaths and the noise.

file_format: 1
