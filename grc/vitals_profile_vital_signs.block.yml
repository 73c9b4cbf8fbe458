id: vitals_profile_vital_signs
label: Profile Vital Signs
category: '[Vitals]'

parameters:
-   id: ranges_m
    label: Ranges (m)
    dtype: real_vector
    default: '[0.05 * k for k in range(60)]'
-   id: frame_rate_hz
    label: Frame rate (Hz)
    dtype: real
    default: '25'
-   id: carrier_hz
    label: Carrier (Hz)
    dtype: real
    default: '0'
-   id: n_channels
    label: Channels
    dtype: int
    default: '1'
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
    vlen: ${ n_channels * len(ranges_m) }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 4 <= len(ranges_m) <= 4096 }
- ${ 1 <= frame_rate_hz <= 10000 }
- ${ 1 <= n_channels <= 64 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.profile_vital_signs(
            ${ranges_m},
            ${frame_rate_hz},
            ${carrier_hz},
            ${n_channels},
            method='${method}',
            centre_method='${centre_method}',
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Finds everyone in a stream of range profiles, as a pulsed or UWB radar or a range FFT gives them, and reads each one's breathing and heartbeat. For research; not a medical device.

    Input: evenly timed complex profiles, at any scale: the bins of channel 0, then those of channel 1, and so on. An echo's phase should fall with its range, or displacement has the wrong sign. NaN marks a lost frame. It heeds the same tags as Vital Signs.

    Output: records, as PMT dictionaries: one run record, a reading each second for each person, with their subject and range, and each beat, breath and HRV summary. Connect a Record Sink.

    Parameters:
        Ranges (m): of the bins, 4 to 4096 of them. After a Sweep Source, sweeps.format.ranges_m.
        Frame rate (Hz): 1 to 10000. The heart needs 10 or more.
        Carrier (Hz): the middle of the band, or 0 if unknown. Displacement is then in radians.
        Channels: receive channels, 1 to 64. They are combined by their SNR.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
