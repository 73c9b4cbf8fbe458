id: vitals_clutter_canceller
label: Clutter Canceller (C++)
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: raw
    default: None
-   id: converge_s
    label: Converge (s)
    dtype: real
    default: '0.5'
-   id: tracking_s
    label: Tracking (s)
    dtype: real
    default: '600'

inputs:
-   domain: stream
    label: in
    dtype: complex
-   domain: stream
    label: reference
    dtype: complex
    optional: true

outputs:
-   domain: stream
    dtype: complex
-   domain: message
    id: weights
    optional: true

asserts:
- ${ samp_rate is None or 1 <= samp_rate <= 1e9 }
- ${ 0 <= converge_s <= 3600 }
- ${ 0.01 <= tracking_s <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.clutter_canceller(${samp_rate}, ${converge_s}, ${tracking_s})

documentation: |-
    Removes transmitter leakage and static echoes with a one-tap LMS filter (Khunti 2013). An abrupt, lasting step is taken out within 0.7 s. It cannot undo clipping.

    Input: the received signal, with its tone at zero. If the reference input has the transmitted signal, the tone may be anywhere, and noise that both share is removed too.

    Output: in - weight * reference, with no delay and the first input's tags. Once a second, weights gives a dictionary with type, t (s) and weights (a complex vector of length 1).

    Parameters:
        Sample rate (Hz): 1 to 1e9. None takes it from the source's rx_rate tag, and a typed rate that contradicts the tag stops the block.
        Converge (s): how long the weight is the least-squares fit to all input so far, 0 to 3600.
        Tracking (s): the time constant for drift after that, 0.01 to 1e9. A breath at f Hz changes by 1 / (2 pi f Tracking). Keep 600 or more in front of the Arctangent Demodulator, because a moving weight bends the arc.

file_format: 1
