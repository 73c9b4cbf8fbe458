id: vitals_recording_source
label: Recording Source
category: '[Vitals]'

parameters:
-   id: type
    label: Output type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Real]
    hide: part
-   id: recording
    label: Recording
    dtype: raw
    default: recording

outputs:
-   domain: stream
    dtype: ${ type }

asserts:
- ${ recording is None or recording.is_real == (type == 'float') }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.recording_source(${recording})

documentation: |-
    Plays a SigMF, raw, WAV, CSV, MATLAB, HDF5 or NumPy recording once, as fast as the flowgraph takes it.

    Input: none.

    Output: the samples, with NaN for lost ones. The first has rx_rate and, if it is known, rx_freq.

    Parameters:
        Output type: Real for a recording that has no Q.
        Recording: vitals.open_recording('file'), with rate=, carrier=, if_freq= or iq= for what the file does not say. Keep it in a Variable, and other blocks can use recording.samp_rate, recording.carrier_hz and recording.if_freq.

file_format: 1
