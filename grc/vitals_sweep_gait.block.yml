id: vitals_sweep_gait
label: Sweep Gait
category: '[Vitals]'

parameters:
-   id: freqs_hz
    label: Frequencies (Hz)
    dtype: real_vector
    default: '[3e9 + 20e6 * step for step in range(50)]'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '200'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: correction
    label: Correction
    dtype: raw
    default: None
    hide: part
-   id: tracks
    label: Tracks
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: components
    label: Components
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: part
-   id: method
    label: Method
    dtype: enum
    default: combined
    options: [combined, block, st-ssm]
    option_labels: [Combined, Block, ST-SSM]
    hide: ${ 'part' if components else 'all' }

inputs:
-   domain: stream
    dtype: complex
    vlen: ${ n_channels * len(freqs_hz) }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 4 <= len(freqs_hz) <= 4096 }
- ${ 10 <= sweep_rate <= 10000 }
- ${ 1 <= n_channels <= 64 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sweep_gait(
            ${freqs_hz},
            ${sweep_rate},
            ${n_channels},
            correction=${correction},
            tracks=${tracks},
            components=${components},
            method='${method}',
        )

documentation: |-
    Finds the walks in a stream of sweeps, and measures their speed, steps and limbs. People are told apart by range and direction. For research; not a medical device.

    Input: evenly timed sweeps, at any scale: the steps of channel 0, then those of channel 1, and so on. NaN marks a lost sweep.

    Tags: no walk is joined across a vitals_gap, a new rx_freq or a jump in rx_time. vitals_marker becomes a marker record, and vitals_settings goes into the run record. An rx_rate that contradicts the rate stops the block.

    Output: records, as PMT dictionaries: one run record, one for each walk, and a stand for a person who keeps still. A walk is reported once it is over, or when the source ends; stopping the flowgraph drops one that is under way. What cannot be trusted is nil, with a reason. Connect a Record Sink.

    Parameters:
        Frequencies (Hz): of the steps, 4 to 4096 of them, in the sweep's order.
        Sweep rate (Hz): 10 to 10000. The feet need about 40 sweeps a second for each GHz.
        Channels: receive channels, 1 to 64.
        Correction: None, or vitals.load_range_calibration('file').correction(frequencies).
        Tracks: adds a tracks record after each walk, with the velocities of torso, knees, feet and hands.
        Components: adds a components record after each walk, with each moment's scatterers, unlabelled.
        Method: how the components are found. Combined takes the ranges around the walker, Block the whole sweep, and ST-SSM the sum of the walker's ranges.

file_format: 1
