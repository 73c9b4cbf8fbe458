id: vitals_single_channel_receiver
label: Single-Channel Receiver
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '500'
-   id: corners_hz
    label: Corners (Hz)
    dtype: real_vector
    default: '[]'

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ samp_rate >= 100 }
- ${ min(samp_rate, 200) <= out_rate <= min(samp_rate, 1e4) }
- ${ len(corners_hz) <= 2 }
- ${ all(1e-3 <= corner <= 40 for corner in corners_hz) }

templates:
    imports: from gnuradio import vitals
    make: vitals.single_channel_receiver(${samp_rate}, ${out_rate}, ${corners_hz})

documentation: |-
    Reads a receiver that has one mixer. It rejects mains hum, and undoes AC coupling.

    Input: the mixer's output at baseband, at any scale. NaN marks a lost sample.

    Output: one slow channel, for CW Radar, with nothing above 40 Hz. The signal is its I, and Q is zero, from which the radar knows that breaths may be folded. It is NaN until its filters have settled. It gives rates, but no true displacement.

    Tags: they move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input; 100 or more.
        Output rate (Hz): 200 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Corners (Hz): one for each first-order high-pass between the mixer and the samples, up to two, each from 0.001 to 40. [3, 3] is of the second order. [] is DC-coupled.

file_format: 1
