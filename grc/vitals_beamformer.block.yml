id: vitals_beamformer
label: Beamformer
category: '[Vitals]'

parameters:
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
-   id: angle_deg
    label: Angle (deg)
    dtype: real
    default: '0'
-   id: nulls_deg
    label: Nulls (deg)
    dtype: real_vector
    default: '[]'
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
-   domain: stream
    dtype: complex

asserts:
- ${ 2 <= n_antennas <= 16 }
- ${ 1e6 <= carrier_hz <= 1e12 }
- ${ 0 < spacing_m <= 10 }
- ${ -90 <= angle_deg <= 90 }
- ${ len(nulls_deg) < n_antennas }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.beamformer(
            ${n_antennas},
            ${carrier_hz},
            ${spacing_m},
            ${angle_deg},
            ${nulls_deg},
            correction=${correction},
        )

documentation: |-
    A fixed beam on one angle, with nulls on others. The channels must be equal or calibrated.

    Input: vectors with a sample of each antenna, in their order along the line, with the tone at zero and at any scale. NaN marks a lost sample.

    Output: one channel for Vital Signs, with the input's tags and no delay.

    Parameters:
        Antennas: 2 to 16.
        Carrier (Hz): the transmit frequency.
        Spacing (m): from one antenna to the next. Over half a wavelength, some angles cannot be told apart.
        Angle (deg): 0 is straight ahead, and positive is toward the last antenna.
        Nulls (deg): the angles of the others; fewer than there are antennas.
        Correction: None if the channels are equal, or vitals.load_array_calibration('file').correction.

file_format: 1
