id: vitals_recording_sink
label: Recording Sink
category: '[Vitals]'

parameters:
-   id: path
    label: File
    dtype: file_save
    default: ''
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: rx2
    label: Second receiver
    dtype: enum
    default: 'off'
    options: ['off', reference, antenna]
    option_labels: ['Off', Reference, Antenna]
    hide: ${ 'part' if rx2 == 'off' else 'none' }
-   id: spacing_m
    label: Spacing (m)
    dtype: real
    default: '0'
    hide: ${ 'none' if rx2 == 'antenna' else 'all' }
-   id: overwrite
    label: Overwrite
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if overwrite else 'part' }

inputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: rx2
    dtype: complex
    hide: ${ rx2 == 'off' }

asserts:
- ${ 5 <= samp_rate <= 1e10 }
- ${ carrier_hz == 0 or 1e6 <= carrier_hz <= 1e12 }
- ${ abs(if_freq) <= samp_rate / 2 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.recording_sink(
            ${path},
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            rx2='${rx2}',
            overwrite=${overwrite},
            spacing_m=${spacing_m},
        )

documentation: |-
    Records samples as SigMF, which gr-vitals analyze and Recording Source read with no options. Behind a down-converter at 500 Hz it writes 14 MB an hour for each channel. To store readings, use Record Sink.

    Input: complex samples, and on rx2 those of a second receiver.

    Tags: vitals_gap, vitals_marker and vitals_settings are kept. A new rx_freq or a jump in rx_time is kept as a gap, and time that rx_time skips is filled with NaN. An rx_rate that contradicts the sample rate stops the block.

    Output: a .sigmf-meta and a .sigmf-data file, which open whenever the writing stops.

    Parameters:
        File: such as rest.sigmf-meta.
        Sample rate (Hz): of this block's input, 5 to 1e10.
        Carrier (Hz): the transmit frequency, or 0 if unknown.
        IF (Hz): where the tone lies in this block's input, which is 0 behind a down-converter.
        Second receiver: how it is wired. The recording keeps that.
        Spacing (m): between two antennas, or 0 if unknown.
        Overwrite: otherwise a file that exists is refused.

file_format: 1
