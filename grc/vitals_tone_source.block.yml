id: vitals_tone_source
label: Radar Tone
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: samp_rate / 10
-   id: amplitude
    label: Amplitude
    dtype: real
    default: '0.5'

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 1 <= samp_rate <= 1e10 }
- ${ abs(if_freq) <= samp_rate / 2 }
- ${ abs(__import__('fractions').Fraction(if_freq / samp_rate).limit_denominator(65536) * samp_rate - if_freq) <= 1e-6 }
- ${ 0 <= amplitude <= 1 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.tone_source(${samp_rate}, ${if_freq}, ${amplitude})

documentation: |-
    The tone to transmit, for a radio that has its own sink block. It repeats exactly, so its phase never drifts from that of the down-converter, and a cyclic buffer of whole periods has no seam.

    Input: none.

    Output: a complex tone, without end and as fast as the sink takes it.

    Parameters:
        Sample rate (Hz): the transmitter's, 1 to 1e10.
        IF (Hz): within half the sample rate. The tone must repeat within 65536 samples, so use a round share of the sample rate, such as a tenth. Give the CW Radar the same.
        Amplitude: 0 to 1, of full scale.

file_format: 1
