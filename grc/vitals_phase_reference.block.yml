id: vitals_phase_reference
label: Phase Reference
category: '[Vitals]'

parameters: []

inputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: ref
    dtype: complex

outputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: ref
    dtype: complex
    optional: true

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.phase_reference()

documentation: |-
    Takes the oscillators' phase out of a channel, with a sample of the transmitter. Put it behind a down-converter for each, and before the clutter canceller. CW Radar includes one.

    Input: a slow complex channel, and on ref its reference, from a second receiver on the same oscillator.

    Output: the channel, turned back by the reference's phase, with its size and its tags unchanged and no delay. It is NaN where the reference is zero or NaN. The ref output is the reference's size.

    Parameters: none.

file_format: 1
