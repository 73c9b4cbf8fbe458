id: vitals_report_sink
label: Report Sink
category: '[Vitals]'

parameters:
-   id: path
    label: File
    dtype: file_save
    default: report.html
-   id: title
    label: Title
    dtype: string
    default: ''
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if overwrite else 'part' }
-   id: details
    label: Details
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if details else 'part' }

inputs:
-   domain: message
    id: records
    optional: false

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.report_sink(${path}, title=${title}, overwrite=${overwrite}, details=${details})

documentation: |-
    Saves readings as one web page that loads nothing: a summary, trends, states, waveforms, HRV, breath holds, markers and settings. It is saved again each second.

    Input: the records of one radar or camera block. Turn on that block's Waveforms setting for excerpts of the waveforms.

    Output: an HTML file, of under 5 MB for a whole night.

    Parameters:
        File: its name ends in .html.
        Title: what was measured, shown under the heading.
        Overwrite: whether to replace a file that exists.
        Details: whether the report may hold the radio's address and the names of folders.

file_format: 1
