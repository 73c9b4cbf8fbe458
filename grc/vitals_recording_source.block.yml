id: vitals_recording_source
label: Recording Source
category: '[Vitals]'

parameters:
-   id: recording
    label: Recording
    dtype: raw
    default: recording

outputs:
-   domain: stream
    dtype: ${ 'float' if recording and recording.is_real else 'complex' }
    multiplicity: ${ recording.n_antennas if recording else 1 }
-   domain: stream
    label: ref
    dtype: ${ 'float' if recording and recording.is_real else 'complex' }
    hide: ${ not (recording and recording.has_reference) }
    optional: true

asserts:
- ${ recording is None or hasattr(recording, 'has_reference') }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.recording_source(${recording})

documentation: |-
    Plays a SigMF, raw, WAV, CSV, MATLAB, HDF5 or NumPy recording once, as fast as the flowgraph takes it.

    Input: none.

    Output: the samples, complex or real as the recording is, with NaN for lost ones: an output for each antenna. If it has a reference channel, that is ref.

    Tags: the first sample has rx_rate and, if they are known, rx_freq and vitals_settings. Gaps and markers that were recorded come back as vitals_gap and vitals_marker.

    Parameters:
        Recording: not the file's name, but vitals.open_recording('file'), with rate=, carrier=, if_freq= or iq= for what the file does not say, and all_antennas=True for a whole array. Keep it in a Variable, and other blocks can use recording.samp_rate, recording.carrier_hz, recording.if_freq, recording.is_real, recording.n_antennas, recording.spacing_m, recording.has_reference and recording.start_utc.

file_format: 1
