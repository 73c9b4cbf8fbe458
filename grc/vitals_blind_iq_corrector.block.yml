id: vitals_blind_iq_corrector
label: Blind I/Q Corrector
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '250'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }

templates:
    imports: from gnuradio import vitals
    make: vitals.blind_iq_corrector(${samp_rate}, ${out_rate})

documentation: |-
    Measures unequal I and Q from the signal itself, and corrects them. Until the echo has drawn about half a turn, nothing is changed.

    Input: one receiver's samples, with the tone at zero and at any scale. NaN marks a lost sample.

    Output: the corrected channel, for CW Radar or Arctangent Demodulator, with the input's tags.

    Parameters:
        Sample rate (Hz): of the input, 5 or more.
        Output rate (Hz): 5 to 10000, and at most the sample rate.

file_format: 1
