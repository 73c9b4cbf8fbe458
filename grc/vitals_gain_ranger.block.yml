id: vitals_gain_ranger
label: Gain Ranger
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: full_scale
    label: Full scale
    dtype: real
    default: '1'
-   id: latency_s
    label: Latency (s)
    dtype: real
    default: '0.1'
-   id: max_gain
    label: Highest gain
    dtype: real
    default: '256'
-   id: offset_step
    label: Offset step
    dtype: real
    default: '0'

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: stream
    label: samples
    dtype: complex
-   domain: stream
    label: offset
    dtype: complex
    optional: true
-   domain: stream
    label: gain
    dtype: complex
    optional: true
-   domain: message
    id: command
    optional: true

asserts:
- ${ 100 <= samp_rate <= 1e6 }
- ${ full_scale > 0 }
- ${ 0 <= latency_s <= 1 }
- ${ 1 <= max_gain <= 1e6 }
- ${ 0 <= offset_step <= full_scale }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.gain_ranger(
            ${samp_rate},
            full_scale=${full_scale},
            latency_s=${latency_s},
            max_gain=${max_gain},
            offset_step=${offset_step},
        )

documentation: |-
    Controls a receiver that takes off an offset and amplifies before its converter, so that a small movement on a large offset fills the converter's range.

    Input: the converter's I/Q, with no IF. It must be gain * (signal - offset).

    Output: the same samples 20 ms later, and the offset and the gain that were last asked for. Connect all three to Range Stitcher. The offset is in the units of the samples at a gain of 1.

    Messages: command gives a dictionary of offset_i, offset_q and gain, at the start and for each change. Set the offset converters and the amplifier from it. Gains are powers of two.

    Tags: those of the input go to every output.

    Parameters:
        Sample rate (Hz): of the input; 100 or more.
        Full scale: the value of I or Q at which the converter clips.
        Latency (s): the longest time from a command to the first sample that shows it, with all buffers; up to 1.
        Highest gain: that the amplifier has.
        Offset step: of the offset converters, to which offsets are rounded; 0 for none.

file_format: 1
