id: vitals_fmcw_vital_signs
label: FMCW Vital Signs
category: '[Vitals]'

parameters:
-   id: type
    label: Input type
    dtype: enum
    default: complex
    options: [complex, float]
    option_labels: [Complex, Float]
    hide: part
-   id: start_hz
    label: Start (Hz)
    dtype: real
    default: '60e9'
-   id: slope_hz_s
    label: Slope (Hz/s)
    dtype: real
    default: '20e12'
-   id: adc_rate_hz
    label: Sample rate (Hz)
    dtype: real
    default: '2e6'
-   id: n_samples
    label: Samples
    dtype: int
    default: '100'
-   id: frame_rate_hz
    label: Frame rate (Hz)
    dtype: real
    default: '25'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
    hide: part
-   id: n_chirps
    label: Chirps
    dtype: int
    default: '1'
    hide: part
-   id: if_freq
    label: IF (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: conjugate
    label: Phase with range
    dtype: enum
    default: None
    options: [None, 'True', 'False']
    option_labels: [Work it out, Rises, Falls]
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
-   id: waveforms
    label: Waveforms
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    hide: ${ 'none' if waveforms else 'part' }

inputs:
-   domain: stream
    dtype: ${ type }
    vlen: ${ n_chirps * n_channels * n_samples }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 8 <= n_samples <= 4096 }
- ${ 1 <= frame_rate_hz <= 10000 }
- ${ 1 <= n_channels <= 64 }
- ${ 1 <= n_chirps <= 4096 }
- ${ abs(if_freq) <= adc_rate_hz / 2 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.fmcw_vital_signs(
            ${start_hz},
            ${slope_hz_s},
            ${adc_rate_hz},
            ${n_samples},
            ${frame_rate_hz},
            ${n_channels},
            ${n_chirps},
            is_real=${type == 'float'},
            if_freq=${if_freq},
            conjugate=${conjugate},
            method='${method}',
            centre_method='${centre_method}',
            correction=${correction},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Finds everyone in an FMCW radar's beat signal by their range, and reads each one's breathing and heartbeat. For research; not a medical device.

    Input: one vector a frame, evenly timed, at any scale: the samples of channel 0 in the first chirp, then those of channel 1, and so on, and then the next chirp. NaN marks a lost frame. It heeds the same tags as Vital Signs.

    Output: records, as PMT dictionaries: one run record, a reading each second for each person, with their subject and range, and each beat, breath and HRV summary. Connect a Record Sink.

    Parameters:
        Input type: Float is one mixer with no Q, which reaches half as far.
        Start (Hz): the frequency that is sent at a chirp's first sample.
        Slope (Hz/s): negative for a chirp that falls.
        Sample rate (Hz): within a chirp.
        Samples: of one chirp, 8 to 4096.
        Frame rate (Hz): 1 to 10000. The heart needs 10 or more.
        Channels: receivers, times the transmitters that take turns; 1 to 64. They are combined by their SNR.
        Chirps: of each channel in a frame. They are averaged.
        IF (Hz): the beat of range 0, as in a CN0566. Its phase must be the same at the start of each chirp.
        Phase with range: of complex samples. The wrong one mirrors every range. It is worked out from the first second, and the block stops with a message if the echoes do not show it.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Correction: None, or vitals.load_range_calibration('file').correction(frequencies), for each sample's frequency.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
