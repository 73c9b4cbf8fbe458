id: vitals_simulated_array_source
label: Simulated Array Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '2.4e9'
-   id: spacing_m
    label: Spacing (m)
    dtype: real
    default: '0'
-   id: people
    label: People
    dtype: raw
    default: "[{'angle_deg': -25}, {'angle_deg': 30, 'heart_bpm': 60, 'breath_bpm': 11}]"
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
-   id: gains
    label: Gains
    dtype: raw
    default: '()'
    category: Room
    hide: part
-   id: ghosts
    label: Ghosts
    dtype: raw
    default: '()'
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
    vlen: ${ n_antennas }

asserts:
- ${ 5 <= samp_rate <= 1e8 }
- ${ 1 <= n_antennas <= 16 }
- ${ 1e8 <= carrier_hz <= 3e11 }
- ${ duration_s >= 0 }
- ${ speed >= 0 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.simulated_array_source(
            ${samp_rate},
            ${n_antennas},
            ${carrier_hz},
            spacing_m=${spacing_m},
            people=${people},
            duration_s=${duration_s},
            speed=${speed},
            snr_db=${snr_db},
            gains=${gains},
            ghosts=${ghosts},
            seed=${seed},
        )

documentation: |-
    A simulated continuous-wave radar with a line of antennas, in a room with people. It paces itself, so it needs no Throttle.

    Input: none.

    Output: vectors with a sample of each antenna. The first has rx_rate and rx_freq. Connect Array Vital Signs.

    Parameters:
        Sample rate (Hz): 5 to 1e8.
        Antennas: 1 to 16.
        Carrier (Hz): the transmit frequency.
        Spacing (m): 0 is half a wavelength.
        People: a dictionary for each, with any of angle_deg, range_m, heart_bpm, breath_bpm, enters_s, leaves_s and walks, which is a list of (start, end, new angle).
        Duration (s): 0 runs for ever.
        Speed: times real time; 0 is as fast as possible.
        SNR (dB): the echo of a person at 1 m over the noise in 1 Hz, at each antenna.
        Gains: one for each antenna, real or complex; none if they are equal.
        Ghosts: each person's echo again by way of a wall, as pairs of an angle and dB over the direct echo.
        Seed: picks the people and the noise.

file_format: 1
