id: vitals_cw_radar
label: CW Radar
category: '[Vitals]'

parameters:
-   id: is_real
    label: Input type
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Real]
    hide: part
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
-   id: reference
    label: Reference
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if reference else 'part' }
-   id: method
    label: Heart method
    dtype: enum
    default: beats
    options: [beats, music, sst, ssm, fft, autocorrelation, peaks, psns]
    option_labels: [Beat tracker, MUSIC, Synchrosqueezing, ST-SSM, FFT, Autocorrelation, Peak counting, PSNS]
-   id: loopback
    label: Loopback
    dtype: raw
    default: None
    hide: ${ 'none' if method == 'psns' and not reference else 'all' }
-   id: centre_method
    label: Centre
    dtype: enum
    default: circle
    options: [circle, median, lp]
    option_labels: [Circle fit, Median, lp minimisation]
    hide: part
-   id: start_utc
    label: Start time
    dtype: raw
    default: None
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
    dtype: ${ 'float' if is_real else 'complex' }
-   domain: stream
    label: ref
    dtype: ${ 'float' if is_real else 'complex' }
    hide: ${ not reference }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 5 <= samp_rate <= 1e10 }
- ${ carrier_hz == 0 or 1e6 <= carrier_hz <= 1e12 }
- ${ if_freq != 0 if is_real else abs(if_freq) <= samp_rate / 2 }
- ${ start_utc is None or isinstance(start_utc, str) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.cw_radar(
            ${samp_rate},
            ${carrier_hz},
            ${if_freq},
            method='${method}',
            centre_method='${centre_method}',
            is_real=${is_real},
            reference=${reference},
            loopback=${f'None if ({reference}) else {loopback}' if str(method) == 'psns' else None},
            start_utc=${start_utc},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Reads one person's breathing and heartbeat from a continuous-wave radar. It holds the down-converter, the clutter canceller and Vital Signs. For research; not a medical device.

    Input: the receiver's samples, at any scale. NaN marks a lost sample. With a reference, ref takes a sample of the transmitter from a second receiver on the same oscillator.

    Tags: vitals_gap, a new rx_freq or a jump in rx_time gives the fault state, and time that rx_time skips is counted. vitals_marker becomes a marker record, and vitals_settings goes into the run record. An rx_rate that contradicts the sample rate stops the block.

    Output: records, as PMT dictionaries: one run record, a reading each second with a state and the rates, and each beat, breath, marker and HRV summary. A rate that cannot be trusted is nil, with a reason. The delay is that of Vital Signs, plus the down-converter's, which is 14 ms at most for a channel of 500 Hz. Connect a Record Sink.

    Parameters:
        Input type: I/Q, or one real converter's samples at an IF.
        Sample rate (Hz): 5 to 1e10.
        Carrier (Hz): the transmit frequency, or 0 if unknown. Rates do not need it, but it helps to recognise movement.
        IF (Hz): where the transmitted tone lies in the samples. Real input needs one.
        Reference: adds the ref input, which takes the oscillators' phase out of the signal and is the loopback for PSNS.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV. The others are the published estimators.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Loopback: for PSNS without a reference, an array of 13 s or more of the transmitter alone, recorded like the input.
        Start time: the first sample's UTC time for the run record, such as '2025-01-31T12:00:00Z'. With None it comes from an rx_time tag, if there is one.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
