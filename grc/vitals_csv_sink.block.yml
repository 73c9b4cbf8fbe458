id: vitals_csv_sink
label: CSV Sink
category: '[Vitals]'

parameters:
-   id: path
    label: Name
    dtype: file_save
    default: vitals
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
    make: vitals.csv_sink(${path}, overwrite=${overwrite})

documentation: |-
    Saves records as CSV tables. Each row is written as it comes, so a crash loses nothing.

    Input: the records of one radar block. Turn its Waveforms setting on to save the waveforms too.

    Output: NAME-readings.csv, and likewise beats, breaths, hrv, markers, waveforms and run.

    Parameters:
        Name: what the files' names start with. It may include a folder.
        Overwrite: replace what exists. Otherwise the flowgraph refuses to start.

file_format: 1
