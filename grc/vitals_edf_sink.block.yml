id: vitals_edf_sink
label: EDF Sink
category: '[Vitals]'

parameters:
-   id: path
    label: File
    dtype: file_save
    default: vitals.edf
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if overwrite else 'part' }

inputs:
-   domain: message
    id: records
    optional: false

templates:
    imports: from gnuradio import vitals
    make: vitals.edf_sink(${path}, overwrite=${overwrite})

documentation: |-
    Saves records as EDF+, for sleep and physiology tools. The file grows as they come, so it survives a crash. It needs the Python package edfio.

    Input: the records of one radar block. Turn its Waveforms setting on to save the waveforms too.

    Output: waveforms and rates as signals; beats, breaths, states and markers as annotations. A signal is at its minimum where it has no value.

    Parameters:
        File: such as night.edf.
        Overwrite: replace what exists. Otherwise the flowgraph refuses to start.

file_format: 1
