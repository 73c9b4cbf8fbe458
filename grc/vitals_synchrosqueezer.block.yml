id: vitals_synchrosqueezer
label: Synchrosqueezer
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    label: breath
    dtype: float
-   domain: stream
    label: heart
    dtype: float
    optional: true
-   domain: stream
    label: breath_bpm
    dtype: float
    optional: true
-   domain: stream
    label: heart_bpm
    dtype: float
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e6 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.synchrosqueezer(${samp_rate})

documentation: |-
    Follows the strongest component from 0.1 to 0.7 Hz and from 0.7 to 3 Hz with the synchrosqueezed wavelet transform (Zhao 2017). It always follows something, even in an empty room. For the heart, put a Breath Subtractor first.

    Input: displacement, in any unit.

    Output: the breath and heart waveforms, and their instantaneous rates per minute. Each has 20 samples a second. Sample k belongs to the time k / 20, and is ready 12 to 13.4 s later if the input has at least that rate; around a gap it is NaN. Tags move to the nearest sample, and rx_rate becomes 20. Connect the outputs in their order; only the first is needed.

    Parameters:
        Sample rate (Hz): of the input, 5 to 1e6.

file_format: 1
