id: vitals_autocorrelation_rate
label: Autocorrelation Rate
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: low_bpm
    label: From (/min)
    dtype: real
    default: '40'
-   id: high_bpm
    label: To (/min)
    dtype: real
    default: '180'
-   id: window_s
    label: Window (s)
    dtype: real
    default: '12'
-   id: min_purity
    label: Least purity
    dtype: real
    default: '0.6'
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: message
    id: rate
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e6 }
- ${ 2 <= low_bpm <= high_bpm - 1 <= 499 }
- ${ max(3, 120 / low_bpm) <= window_s <= 300 }
- ${ 0 <= min_purity <= 1 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.autocorrelation_rate(
            ${samp_rate},
            ${low_bpm},
            ${high_bpm},
            ${window_s},
            ${min_purity},
        )

documentation: |-
    Band-passes a displacement, and takes a rate from the autocorrelation of its crests, after centre clipping (Yavari 2015). It cannot tell a heart from a harmonic of breathing or from a machine; Vital Signs can.

    Input: displacement, in any unit. For a heart rate, put a Breath Subtractor first.

    Output: once the window is full, a dictionary each second, 0.4 s late, with type ("rate"), t (s, the window's end), rate_bpm and purity. The rate is nil under the least purity, and while the window holds a NaN or a break.

    Parameters:
        Sample rate (Hz): 5 to 1e6.
        From, To (/min): the band to search, within 2 to 500.
        Window (s): at least two of the slowest cycles, and at most 300.
        Least purity: the share of the band's power, 0 to 1, that the line and its harmonics must hold for a rate to be given.

file_format: 1
