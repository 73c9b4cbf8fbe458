id: vitals_lsl_sink
label: LSL Sink
category: '[Vitals]'

parameters:
-   id: stream_name
    label: Name
    dtype: string
    default: ''
-   id: network
    label: Reach
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [This machine, The network]

inputs:
-   domain: message
    id: records
    optional: false

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.lsl_sink(${stream_name}, network=${network})

documentation: |-
    Offers rates, waveforms and events as Lab Streaming Layer streams, for recording beside an ECG. Each sample is stamped with the time at which it happened.

    Input: the records of one radar block with a live source. Turn that block's Waveforms on, or the waveforms are all NaN.

    Output: the streams "gr-vitals NAME events", and for each person "gr-vitals NAME rates N" and "gr-vitals NAME waveforms N". A missing value is NaN.

    Parameters:
        Name: tells this sensor from others; letters, digits, - and _. Leave it empty for the host's name.
        Reach: on this machine, the recorder needs KnownPeers = {127.0.0.1} under [lab] in its lsl_api.cfg. On the network anyone can read the streams, since LSL has no passwords.

file_format: 1
