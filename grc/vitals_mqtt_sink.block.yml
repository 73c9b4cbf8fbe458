id: vitals_mqtt_sink
label: MQTT Sink
category: '[Vitals]'

parameters:
-   id: url
    label: Broker
    dtype: string
    default: ''
-   id: stream_name
    label: Name
    dtype: string
    default: ''
-   id: password_file
    label: Password file
    dtype: file_open
    default: ''
    hide: part
-   id: ca_file
    label: CA file
    dtype: file_open
    default: ''
    hide: part

inputs:
-   domain: message
    id: records
    optional: false

asserts:
- ${ url.startswith(('mqtt://', 'mqtts://')) }
- ${ ':' not in url.partition('://')[2].rpartition('@')[0] }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.mqtt_sink(${url}, ${stream_name}, password_file=${password_file}, ca_file=${ca_file})

documentation: |-
    Publishes live readings over MQTT, where Home Assistant discovers them. A broker that is down never holds up the flowgraph.

    Input: the records of one radar block. Nothing is sent unless the source is live, which it shows by an rx_time tag with the present Unix time. The radio, sound card and live camera sources have one.

    Output: the topics gr-vitals/NAME/person/N and gr-vitals/NAME/availability.

    Parameters:
        Broker: mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS. A password in it is refused.
        Name: tells this sensor from others; letters, digits, - and _. Leave it empty for the host's name.
        Password file: its first line is the password. Leave it empty to use the environment variable GR_VITALS_MQTT_PASSWORD.
        CA file: the certificate to trust, as PEM. Leave it empty for the system's.

file_format: 1
