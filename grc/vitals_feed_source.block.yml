id: vitals_feed_source
label: Feed Source
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: address
    label: Address
    dtype: string
    default: stdin
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: sample_type
    label: Sample type
    dtype: string
    default: ''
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
    dtype: ${ 'float' if str(sample_type).lower().startswith('r') else 'complex' }

asserts:
- ${ 5 <= samp_rate <= 1e10 }
- ${ 0 <= duration_s <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: vitals.feed_source(${address}, ${samp_rate}, ${sample_type}, duration_s=${duration_s})

documentation: |-
    Live samples from another program or a microcontroller. Unlike the stock sources, it marks a pause of over 2 s as a gap, so that the readings go on as fault.

    Input: each message on marker puts a vitals_marker tag on the next sample.

    Output: the samples, which are floats for a real type. A pause is NaN, and begins with a vitals_gap tag. The first has rx_rate, rx_time and vitals_settings.

    Parameters:
        Address: stdin; file:PATH for a named pipe; zmq:tcp://HOST:PORT for a PUB or PUSH sender without tags; or serial:PORT,baud=115200.
        Sample rate (Hz): the sender's.
        Sample type: such as cf32_le, ci16_le or rf32_le. Empty is cf32_le, or for a serial port lines of text with I and Q.
        Duration (s): 0 runs until the pipe is closed.

file_format: 1
