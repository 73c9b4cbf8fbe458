id: vitals_sway_canceller
label: Sway Canceller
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
-   id: view
    label: Second view
    dtype: enum
    default: back
    options: [back, abdomen]
    option_labels: [Back, Abdomen]

inputs:
-   domain: stream
    label: chest
    dtype: complex
-   domain: stream
    label: second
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
        vitals.sway_canceller(${samp_rate}, ${if_freq}, ${out_rate}, view='${view}')

documentation: |-
    Takes the sway of someone who stands out of the signal of their chest, by a second view of the body.

    Input: the receiver that sees the chest, and that of the second view, at the same carrier. Their gains should be alike. NaN marks a lost sample.

    Output: one slow channel, for CW Radar. It is NaN for the first 4 s and for 4 s after a loss, and while the second view makes the sway worse.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input.
        IF (Hz): where the transmitted tone lies in the samples.
        Output rate (Hz): 5 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Second view: the back, from behind, or the lower abdomen, from the front.

file_format: 1
