id: vitals_radio_source
label: Radar Radio
category: '[Vitals]'
flags: [python, throttle]

parameters:
-   id: radio
    label: Radio
    dtype: string
    default: sim
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '2.45e9'
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: samp_rate / 10
-   id: tx_gain_db
    label: TX gain (dB)
    dtype: raw
    default: None
-   id: rx_gain_db
    label: RX gain (dB)
    dtype: raw
    default: None
-   id: rx_port
    label: RX port
    dtype: string
    default: ''
    hide: part
-   id: tx_port
    label: TX port
    dtype: string
    default: ''
    hide: part
-   id: rx2
    label: Second receiver
    dtype: enum
    default: 'off'
    options: ['off', reference, antenna]
    option_labels: ['Off', Reference, Antenna]
    hide: ${ 'part' if rx2 == 'off' else 'none' }
-   id: cancel_leakage
    label: Cancel leakage
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if cancel_leakage else 'part' }
-   id: outside_tone
    label: Outside tone
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if outside_tone else 'part' }
-   id: duration_s
    label: Duration (s)
    dtype: real
    default: '0'
    hide: ${ 'none' if duration_s else 'part' }

inputs:
-   domain: message
    id: marker
    optional: true

outputs:
-   domain: stream
    dtype: complex
-   domain: stream
    label: rx2
    dtype: complex
    hide: ${ rx2 == 'off' }
    optional: true

asserts:
- ${ radio.strip().partition(':')[0] in ('', 'sim', 'ad936x', 'soapy') }
- ${ samp_rate > 0 and carrier_hz > 0 }
- ${ max(400, samp_rate / 1000) <= abs(if_freq) <= 0.4 * samp_rate }
- ${ tx_gain_db is None or abs(tx_gain_db) < 200 }
- ${ rx_gain_db is None or abs(rx_gain_db) < 200 }
- ${ not outside_tone or (tx_gain_db is None and not cancel_leakage) }
- ${ 0 <= duration_s <= 1e9 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.radio_source(
            ${radio},
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            tx_gain_db=${tx_gain_db},
            rx_gain_db=${rx_gain_db},
            rx_port=${rx_port},
            tx_port=${tx_port},
            rx2='${rx2}',
            cancel_leakage=${cancel_leakage},
            outside_tone=${outside_tone},
            duration_s=${duration_s},
        )

documentation: |-
    A radio that TRANSMITS a tone at the carrier plus the IF while the flowgraph runs, and gives what it receives. It opens only the radio that is named, and never searches for one. The radio is opened and tuned when the block is made. It has run only against emulated radios.

    Input: each message on marker puts a vitals_marker tag on the next sample. The label is the message's text or number, the second of a pair, or a dictionary's "label"; failing those it is "marker".

    Output: complex samples within full scale of 1, in buffers of 50 ms, and on rx2 those of the second receiver. Samples that are lost or clipped are NaN, and begin with a vitals_gap tag. The first sample has rx_rate, rx_freq, rx_time and vitals_settings. Both outputs have the same tags.

    Parameters:
        Radio: sim is simulated and transmits nothing. ad936x:ip:192.168.2.1 is a PlutoSDR or another AD936x, and soapy:driver=lime is a SoapySDR radio.
        Sample rate (Hz), Carrier (Hz): within the radio's range. Keep the carrier in a band where you may transmit.
        IF (Hz): the tone's distance from the carrier, either way: from 400 Hz and a thousandth of the sample rate, up to 0.4 of it. Give the next block the same.
        TX gain (dB): on the radio's own scale. None is a low power.
        RX gain (dB): None sets it once for headroom, and then holds it.
        RX port, TX port: the driver's names for the sockets. Empty leaves its choice.
        Second receiver: Reference if it is fed from the transmitter through an attenuator; connect rx2 to the CW Radar's ref. Antenna if it has one of its own, for Array Radar.
        Cancel leakage: with a second transmitter, which is coupled into the first receiver.
        Outside tone: a signal generator sends the tone, and the radio does not transmit.
        Duration (s): 0 runs for ever.

file_format: 1
