id: vitals_sweep_source
label: Sweep Source
category: '[Vitals]'

parameters:
-   id: sweeps
    label: Sweeps
    dtype: raw
    default: sweeps

outputs:
-   domain: stream
    dtype: complex
    vlen: ${ sweeps.format.n_channels * sweeps.format.n_steps if sweeps else 1 }

asserts:
- ${ sweeps is None or hasattr(sweeps, 'n_frames') }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sweep_source(${sweeps})

documentation: |-
    Plays a file of sweeps or range profiles once, as fast as the flowgraph takes it. FMCW chirps, as in a TI or Infineon recording, come as range profiles.

    Input: none.

    Output: one complex vector a frame: all the steps of channel 0, then those of channel 1, and so on. A lost frame is NaN.

    Tags: the first frame has rx_rate, in frames a second, and vitals_settings if the file has them. Gaps and markers that were recorded come back as vitals_gap and vitals_marker.

    Parameters:
        Sweeps: not the file's name, but vitals.open_sweeps('file'), with rate= or carrier= for what the file does not say, or channel= to keep one. Keep it in a Variable, and other blocks can use sweeps.format.freqs_hz or sweeps.format.ranges_m, sweeps.format.frame_rate_hz and sweeps.format.n_channels.

file_format: 1
