id: vitals_array_radar
label: Array Radar
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: n_antennas
    label: Antennas
    dtype: int
    default: '4'
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
-   id: spacing_m
    label: Spacing (m)
    dtype: real
    default: '0'
-   id: is_real
    label: Input type
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: [Complex, Real]
    hide: part
-   id: reference
    label: Reference
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if reference else 'part' }
-   id: separation
    label: Separation
    dtype: enum
    default: joint
    options: [joint, acma, racma, ica]
    option_labels: [Joint in space and frequency, ACMA, Real ACMA, ICA]
    hide: part
-   id: false_alarm
    label: False alarms
    dtype: real
    default: '1e-3'
    hide: part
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
-   id: correction
    label: Correction
    dtype: raw
    default: None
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
    multiplicity: ${ n_antennas }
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
- ${ 2 <= n_antennas <= 16 }
- ${ carrier_hz == 0 or 1e6 <= carrier_hz <= 1e12 }
- ${ 0 <= spacing_m <= 10 }
- ${ 1e-12 <= false_alarm <= 0.5 }
- ${ if_freq != 0 if is_real else abs(if_freq) <= samp_rate / 2 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.array_radar(
            ${samp_rate},
            ${n_antennas},
            ${carrier_hz},
            ${if_freq},
            spacing_m=${spacing_m},
            is_real=${is_real},
            reference=${reference},
            separation='${separation}',
            false_alarm=${false_alarm},
            method='${method}',
            centre_method='${centre_method}',
            correction=${correction},
            start_utc=${start_utc},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Reads everyone's direction, breathing and heartbeat from a continuous-wave radar with several receivers. It holds a down-converter for each, and Array Vital Signs. For research; not a medical device.

    Input: each antenna's samples, in their order along the line, from receivers on one oscillator and clock. NaN marks a lost sample. The first input's tags are heeded as by CW Radar.

    Output: records, as PMT dictionaries: one run record, a reading each second for each person, with their subject and angle, and each beat, breath and HRV summary. Connect a Record Sink.

    Parameters:
        Sample rate (Hz): 5 to 1e10.
        Antennas: 2 to 16.
        Carrier (Hz): the transmit frequency, or 0 if unknown. Angles need it.
        IF (Hz): where the transmitted tone lies in the samples. Real input needs one.
        Spacing (m): from one antenna to the next, or 0 if unknown. People are then still separated, but have no angle.
        Input type: I/Q, or real converters' samples at an IF.
        Reference: adds the ref input, which takes the oscillators' phase out of the signals.
        Separation: joint separation is by far the best. The others are the published methods.
        False alarms: the chance that noise alone is counted, in each window; 1e-12 to 0.5.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Correction: None if the channels are equal, or vitals.load_array_calibration('file').correction.
        Start time: the first sample's UTC time for the run record. With None it comes from an rx_time tag, if there is one.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
