id: vitals_sound_card_source
label: Sound Card Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: device
    label: Device
    dtype: string
    default: ''
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: mono
    label: Channels
    dtype: enum
    default: 'False'
    options: ['False', 'True']
    option_labels: [I and Q, Mono]
    option_attributes:
        type: [complex, float]
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'

inputs:
-   domain: message
    id: marker
    optional: true

outputs:
-   domain: stream
    dtype: ${ mono.type }

asserts:
- ${ 1000 <= samp_rate <= 768000 }
- ${ 0 <= duration_s <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: vitals.sound_card_source(${device}, ${samp_rate}, mono=${mono}, duration_s=${duration_s})

documentation: |-
    A radar module on a sound card, through ALSA. Unlike Audio Source, it refuses a rate that the card lacks, marks what is lost or clipped, and reopens a card that was unplugged. It has run only against a device that plays a file.

    Input: each message on marker puts a vitals_marker tag on the next sample.

    Output: samples within full scale of 1, for AC Restorer or Single-Channel Receiver. Those that are lost or clipped are NaN, and begin with a vitals_gap tag. The first has rx_rate, rx_time and vitals_settings.

    Parameters:
        Device: a name from arecord -L, such as hw:1,0. No other is opened.
        Sample rate (Hz): one that the card has, such as 48000.
        Channels: I on the left and Q on the right, or the left alone.
        Duration (s): 0 runs for ever.

file_format: 1
