id: vitals_arctan_demod
label: Arctangent Demodulator
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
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
- ${ 1 <= samp_rate <= 1e5 }
- ${ carrier_hz == 0 or 1e6 <= carrier_hz <= 1e12 }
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

    Output: displacement in metres, positive toward the radar, or in radians if the carrier is 0. There is no delay, and tags pass. A vitals_demod tag, "linear" or "arctan", marks the first sample and each change of mode.

    Parameters:
        Sample rate (Hz): 1 to 1e5.
        Carrier (Hz): the transmit frequency, 1e6 to 1e12, or 0 if unknown.
        Centre: the circle fit is the most precise. The median (Boric-Lubecke 2008) and lp minimisation (Zhao 2017) ignore outliers.
        Offset: the centre as measured in the empty room, for Measured offset, which never refits or falls back.
        Fit window (s): how much of the past the fit uses, 1 to 300. Cover at least one breath.

file_format: 1
