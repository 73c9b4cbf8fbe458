id: vitals_ac_restorer
label: AC Restorer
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
    default: '[2.0]'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ samp_rate >= 100 }
- ${ min(samp_rate, 200) <= out_rate <= min(samp_rate, 1e4) }
- ${ 1 <= len(corners_hz) <= 2 }
- ${ all(1e-3 <= corner <= 40 for corner in corners_hz) }

templates:
    imports: from gnuradio import vitals
    make: vitals.ac_restorer(${samp_rate}, ${out_rate}, ${corners_hz})

documentation: |-
    Undoes the AC coupling of a quadrature receiver, such as a radar module on a sound card, as far as the noise allows. It also rejects mains hum of 50 or 60 Hz.

    Input: I and Q at baseband, at any scale. NaN marks a lost sample.

    Output: one slow channel, for CW Radar, with nothing above 40 Hz. It is NaN for the first 10 s, or 61 s with two corners, as long again after a loss, and while the movement cannot be restored. Posture and other changes slower than breathing are lost.

    Tags: they move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input; 100 or more.
        Output rate (Hz): 200 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Corners (Hz): one for each first-order high-pass between the mixer and the samples, up to two, each from 0.001 to 40. [3, 3] is of the second order.

file_format: 1
