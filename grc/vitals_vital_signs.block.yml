id: vitals_vital_signs
label: Vital Signs
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
-   id: method
    label: Heart method
    dtype: enum
    default: beats
    options: [beats, music, sst, ssm, fft, autocorrelation, peaks]
    option_labels: [Beat tracker, MUSIC, Synchrosqueezing, ST-SSM, FFT, Autocorrelation, Peak counting]
-   id: centre_method
    label: Centre
    dtype: enum
    default: circle
    options: [circle, median, lp]
    option_labels: [Circle fit, Median, lp minimisation]
    hide: part
-   id: waveforms
    label: Waveforms
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if waveforms else 'part' }

inputs:
-   domain: stream
    dtype: complex

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e4 }
- ${ carrier_hz == 0 or 1e6 <= carrier_hz <= 1e12 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.vital_signs(
            ${samp_rate},
            ${carrier_hz},
            method='${method}',
            centre_method='${centre_method}',
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Reads one person's breathing and heartbeat from a slow complex channel. Use it behind your own front end; CW Radar includes one. For research; not a medical device.

    Input: complex baseband with the tone at zero, at any scale. NaN marks a lost sample.

    Tags: vitals_gap, a new rx_freq or a jump in rx_time gives the fault state, and time that rx_time skips is counted. vitals_marker becomes a marker record, and vitals_settings goes into the run record. An rx_rate that contradicts the sample rate stops the block.

    Output: records, as PMT dictionaries: one run record, a reading each second with a state and the rates, and each beat, breath, marker and HRV summary. A rate that cannot be trusted is nil, with a reason. The reading for t is sent when the input reaches t - 0.03 s. Connect a Record Sink.

    Parameters:
        Sample rate (Hz): 5 to 10000. The beat tracker wants 50 or more, and heart sounds 200.
        Carrier (Hz): the transmit frequency, or 0 if unknown. Rates do not need it, but it helps to recognise movement.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV. The others are the published estimators.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
