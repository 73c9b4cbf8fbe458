id: vitals_record_sink
label: Record Sink
category: '[Vitals]'

parameters:
-   id: style
    label: Style
    dtype: enum
    default: table
    options: [table, jsonl]
    option_labels: [Table, JSON lines]
-   id: path
    label: File
    dtype: file_save
    default: ''

inputs:
-   domain: message
    id: records
    optional: false

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.record_sink(${path}, '${style}')

documentation: |-
    Prints or stores records, and the messages of the rate estimators. To store samples, use Recording Sink.

    Input: PMT dictionaries. Connect one block only: with two, GNU Radio can drop the last records when a flowgraph ends.

    Output: text.

    Parameters:
        Style: a table of readings for people, or every record as a line of JSON.
        File: added to, and never overwritten. Leave it empty for standard output.

file_format: 1
