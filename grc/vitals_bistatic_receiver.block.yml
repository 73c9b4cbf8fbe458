id: vitals_bistatic_receiver
label: Bistatic Receiver
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '125'
-   id: transmitter
    label: Transmitter
    dtype: enum
    default: fixed
    options: [fixed, handheld]
    option_labels: [Fixed, Hand-held]

inputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: ref
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.bistatic_receiver(${samp_rate}, ${out_rate}, transmitter='${transmitter}')

documentation: |-
    A receiver node that shares no clock with the transmitter, and takes its reference from the direct path. The oscillators' offset and noise, any modulation and the transmitter's shake drop out.

    Input: the antenna that faces the person, and on ref one that faces the transmitter. Both receivers have one oscillator and the same gain. NaN marks a lost sample.

    Output: one slow channel, for CW Radar; or with other nodes' for Array Radar, at a spacing of 0. It is NaN while no transmitter is heard.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled. vitals_gap says when shake is withheld.

    Parameters:
        Sample rate (Hz): of the input. The signal may lie anywhere in that band.
        Output rate (Hz): 5 to 10000. For a modulated transmitter, keep it under a twentieth of the signal's bandwidth. Give it to the radar, with an IF of 0.
        Transmitter: with a hand-held one, movement that could be the rest of its shake is withheld.

file_format: 1
