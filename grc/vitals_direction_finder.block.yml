id: vitals_direction_finder
label: Direction Finder
category: '[Vitals]'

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
    default: '0.0625'
-   id: window_s
    label: Window (s)
    dtype: real
    default: '15'
-   id: correction
    label: Correction
    dtype: raw
    default: None
    hide: part

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_antennas }

outputs:
-   domain: message
    id: directions
    optional: true

asserts:
- ${ 10 <= samp_rate <= 1e4 }
- ${ 2 <= n_antennas <= 16 }
- ${ 1e6 <= carrier_hz <= 1e12 }
- ${ 0 < spacing_m <= 10 }
- ${ 5 <= window_s <= 120 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.direction_finder(
            ${samp_rate},
            ${n_antennas},
            ${carrier_hz},
            ${spacing_m},
            window_s=${window_s},
            correction=${correction},
        )

documentation: |-
    Finds the direction of each thing that moves, by MUSIC on the whole signal subspace. The channels must be equal or calibrated, and there must be more antennas than movers.

    Input: vectors with a sample of each antenna, in their order along the line, with the tone at zero and at any scale. NaN marks a lost sample.

    Output: a dictionary each second, with t and angles_deg, a list. An angle is 0 straight ahead, and positive toward the last antenna. The list is nil if nothing moves or the angles are unknown, until the window is full, and while it holds a lost sample or a break.

    Parameters:
        Sample rate (Hz): 10 to 10000.
        Antennas: 2 to 16.
        Carrier (Hz): the transmit frequency.
        Spacing (m): from one antenna to the next. Over half a wavelength, some angles cannot be told apart.
        Window (s): 5 to 120.
        Correction: None if the channels are equal, or vitals.load_array_calibration('file').correction.

file_format: 1
