id: vitals_range_stitcher
label: Range Stitcher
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
-   id: full_scale
    label: Full scale
    dtype: real
    default: '1'
-   id: latency_s
    label: Latency (s)
    dtype: real
    default: '0.1'

inputs:
-   domain: stream
    label: samples
    dtype: complex
-   domain: stream
    label: offset
    dtype: complex
-   domain: stream
    label: gain
    dtype: complex

outputs:
-   domain: stream
    dtype: complex

asserts:
- ${ 100 <= samp_rate <= 1e6 }
- ${ full_scale > 0 }
- ${ 0 <= latency_s <= 1 }
- ${ 5 <= out_rate <= min(samp_rate, 1e4) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.range_stitcher(${samp_rate}, ${out_rate}, full_scale=${full_scale}, latency_s=${latency_s})

documentation: |-
    Joins a signal across the steps of offset and gain that Gain Ranger made. It finds when each took effect, and takes out what the hardware got wrong.

    Input: the three outputs of Gain Ranger, live or recorded. NaN marks a lost sample.

    Output: one slow channel, for CW Radar, late by the latency and 60 ms. It is NaN where the converter clipped.

    Tags: those of the first input move to the nearest output sample, and rx_rate is scaled. vitals_gap says why the output is withheld.

    Parameters:
        Sample rate (Hz): of the input; 100 or more.
        Output rate (Hz): 5 to 10000, and at most the sample rate. Give it to the radar, with an IF of 0.
        Full scale: the value of I or Q at which the converter clips.
        Latency (s): the longest time from a command to the first sample that shows it, with all buffers; up to 1. Give Gain Ranger the same.

file_format: 1
