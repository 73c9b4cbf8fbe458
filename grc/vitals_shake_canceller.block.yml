id: vitals_shake_canceller
label: Shake Canceller
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '250'

inputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: wall
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }
- ${ abs(if_freq) <= samp_rate / 2 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.shake_canceller(${samp_rate}, ${if_freq}, ${out_rate})

documentation: |-
    Takes the shake of a hand-held radar out of its signal, by the echo of a wall.

    Input: the antenna that faces the person, and on wall one that faces a wall in nearly the same direction. The receivers' gains should be alike. NaN marks a lost sample.

    Output: one slow channel, for CW Radar. It is NaN for the first 4 s and for 4 s after a loss, and while what moves could be the rest of the shake.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input.
        IF (Hz): where the transmitted tone lies in the samples.
        Output rate (Hz): 5 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.

file_format: 1
