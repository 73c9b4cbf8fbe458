id: vitals_gait_radar
label: Gait Radar
category: '[Vitals]'

parameters:
-   id: is_real
    label: Input type
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Real]
    hide: part
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: 5.8e9
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '1'
    hide: part
-   id: reference
    label: Reference
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if reference else 'part' }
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
    dtype: ${ 'float' if is_real else 'complex' }
    multiplicity: ${ n_antennas }
-   domain: stream
    label: ref
    dtype: ${ 'float' if is_real else 'complex' }
    hide: ${ not reference }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e10 }
- ${ 1e8 <= carrier_hz <= 1e12 }
- ${ if_freq != 0 if is_real else abs(if_freq) <= samp_rate / 2 }
- ${ 1 <= n_antennas <= 16 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.gait_radar(
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            n_antennas=${n_antennas},
            is_real=${is_real},
            reference=${reference},
            tracks=${tracks},
            components=${components},
            method='${method}',
        )

documentation: |-
    Finds the walks in front of a continuous-wave radar, and measures their speed, steps and limbs. It holds the down-converter. For research; not a medical device.

    Input: each antenna's samples, at any scale. NaN marks a lost sample. With a reference, ref takes a sample of the transmitter from a receiver on the same oscillator.

    Tags: no walk is joined across a vitals_gap, a new rx_freq or a jump in rx_time. vitals_marker becomes a marker record, and vitals_settings goes into the run record. An rx_rate that contradicts the rate stops the block.

    Output: records, as PMT dictionaries: one run record, and one for each walk. A walk is reported once it is over, or when the source ends; stopping the flowgraph drops one that is under way. What cannot be trusted is nil, with a reason. Connect a Record Sink.

    Parameters:
        Input type: I/Q, or one real converter's samples at an IF.
        Sample rate (Hz): up to 1e10. The feet need about 40 samples a second for each GHz of the carrier.
        Carrier (Hz): the transmit frequency, 1e8 to 1e12. Every speed depends on it.
        IF (Hz): where the transmitted tone lies in the samples. Real input needs one.
        Antennas: receive antennas, 1 to 16.
        Reference: adds the ref input, which takes the oscillators' phase out of the signal.
        Tracks: adds a tracks record after each walk, with the velocities of torso, knees, feet and hands.
        Components: adds a components record after each walk, with each moment's scatterers, unlabelled.
        Method: how the components are found. Combined takes the ranges around the walker, Block the whole sweep, and ST-SSM the sum of the walker's ranges.

file_format: 1
