id: vitals_sweep_sink
label: Sweep Sink
category: '[Vitals]'

parameters:
-   id: path
    label: File
    dtype: file_save
    default: ''
-   id: freqs_hz
    label: Frequencies (Hz)
    dtype: real_vector
    default: '[3e9 + 20e6 * k for k in range(50)]'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '200'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if overwrite else 'part' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_channels * len(freqs_hz) }

asserts:
- ${ 4 <= len(freqs_hz) <= 4096 }
- ${ 1 <= sweep_rate <= 10000 }
- ${ 1 <= n_channels <= 64 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sweep_sink(
            ${path},
            ${freqs_hz},
            ${sweep_rate},
            ${n_channels},
            overwrite=${overwrite},
        )

documentation: |-
    Records sweeps as SigMF, which gr-vitals analyze, profile and calibrate, and Sweep Source, read with no options. At 50 steps and 200 sweeps a second it writes 288 MB an hour for each channel.

    Input: one complex vector a sweep, evenly timed: all the steps of channel 0, then those of channel 1, and so on.

    Tags: vitals_gap, vitals_marker and vitals_settings are kept. A new rx_freq or a jump in rx_time is kept as a gap, and time that rx_time skips is filled with NaN. An rx_rate that contradicts the sweep rate stops the block.

    Output: a .sigmf-meta and a .sigmf-data file, which open whenever the writing stops.

    Parameters:
        File: such as room.sigmf-meta.
        Frequencies (Hz): of the steps, in their order in the vector; 4 to 4096 of them.
        Sweep rate (Hz): sweeps a second, 1 to 10000.
        Channels: receivers, 1 to 64.
        Overwrite: otherwise a file that exists is refused.

file_format: 1
