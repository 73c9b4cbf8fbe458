id: vitals_range_time_map
label: Range-Time Map
category: '[Vitals]'

parameters:
-   id: freqs_hz
    label: Frequencies (Hz)
    dtype: real_vector
    default: '[3e9 + 20e6 * step for step in range(50)]'
-   id: frame_rate_hz
    label: Frame rate (Hz)
    dtype: real
    default: '200'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: max_range_m
    label: Top range (m)
    dtype: real
    default: '7.5'
-   id: n_ranges
    label: Ranges
    dtype: int
    default: '128'
-   id: out_rate
    label: Output rate (Hz)
    dtype: real
    default: '25'

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_channels * len(freqs_hz) }

outputs:
-   domain: stream
    dtype: float
    vlen: ${ n_ranges }

asserts:
- ${ 4 <= len(freqs_hz) <= 4096 }
- ${ 1 <= frame_rate_hz <= 10000 }
- ${ 1 <= n_channels <= 64 }
- ${ 0.01 <= max_range_m <= 10000 }
- ${ 2 <= n_ranges <= 512 }
- ${ 0.01 <= out_rate <= 1000 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.range_time_map(
            ${freqs_hz},
            ${frame_rate_hz},
            ${n_channels},
            max_range_m=${max_range_m},
            n_ranges=${n_ranges},
            out_rate=${out_rate},
        )

documentation: |-
    Shows how far away the moving echoes are. Static echoes are removed.

    Input: evenly timed sweeps, at any scale: the steps of channel 0, then those of channel 1, and so on. NaN marks a lost sweep.

    Output: for each range, the level at the velocity where it is strongest. An echo of amplitude a gives 20 log10(a) dB. Vector k belongs to the time k / output rate, and is NaN at the very start and around a lost frame. A QT GUI Vector Sink takes it as it is, and a Time Raster Sink behind Vector to Stream, with an update period of 0.

    Parameters:
        Frequencies (Hz): of the steps, 4 to 4096 of them, in the sweep's order.
        Frame rate (Hz): sweeps a second, 1 to 10000.
        Channels: receive channels, 1 to 64. Their powers are averaged.
        Top range (m): the ranges go from 0 to one bin short of this. Beyond the unambiguous range, the map repeats.
        Ranges: how many, 2 to 512. Make a bin no wider than the resolution.
        Output rate (Hz): vectors a second, 0.01 to 1000.

file_format: 1
