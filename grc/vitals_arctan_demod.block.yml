id: vitals_arctan_demod
label: Arctangent Demodulator (C++)
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: raw
    default: None
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: raw
    default: None
-   id: method
    label: Centre
    dtype: enum
    default: circle
    options: [circle, median, lp, offset]
    option_labels: [Circle fit, Median, lp minimisation, Measured offset]
-   id: offset
    label: Offset
    dtype: complex
    default: '0'
    hide: ${ 'none' if method == 'offset' else 'all' }
-   id: window_s
    label: Fit window (s)
    dtype: real
    default: '20'
    hide: part

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: float

asserts:
- ${ samp_rate is None or 1 <= samp_rate <= 1e5 }
- ${ not carrier_hz or 1e6 <= carrier_hz <= 1e12 }
- ${ 1 <= window_s <= 300 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.arctan_demod(
            ${samp_rate},
            ${carrier_hz},
            '${method}',
            ${offset},
            ${window_s},
        )

documentation: |-
    Turns an echo's phase into displacement, following the centre of the I/Q arc. While the arc is too short to show its centre, it projects on the principal component instead: the waveform is then right, but its scale and sign are guesses. The output never jumps.

    Input: complex baseband from one target that moves under a quarter of a wavelength per sample.

    Output: displacement in metres, positive toward the radar, or in radians if the carrier is 0 or unknown. There is no delay, and tags pass. A vitals_demod tag, "linear" or "arctan", marks the first sample and each change of mode.

    Parameters:
        Sample rate (Hz): 1 to 1e5. None takes it from the source's rx_rate tag, and a typed rate that contradicts the tag stops the block.
        Carrier (Hz): the transmit frequency, 1e6 to 1e12. None takes it from the rx_freq tag, and 0 asks for radians. A typed carrier that contradicts the tag stops the block, so behind a frequency converter put a Tag Gate for rx_freq first.
        Centre: the circle fit is the most precise. The median (Boric-Lubecke 2008) and lp minimisation (Zhao 2017) ignore outliers.
        Offset: the centre as measured in the empty room, for Measured offset, which never refits or falls back.
        Fit window (s): how much of the past the fit uses, 1 to 300. Cover at least one breath.

file_format: 1
