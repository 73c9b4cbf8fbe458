id: vitals_sweep_vital_signs
label: Sweep Vital Signs
category: '[Vitals]'

parameters:
-   id: freqs_hz
    label: Frequencies (Hz)
    dtype: real_vector
    default: '[3e9 + 20e6 * step for step in range(50)]'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '25'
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
    dtype: complex
    vlen: ${ n_channels * len(freqs_hz) }

outputs:
-   domain: message
    id: records
    optional: true

asserts:
- ${ 4 <= len(freqs_hz) <= 4096 }
- ${ 1 <= sweep_rate <= 10000 }
- ${ 1 <= n_channels <= 64 }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sweep_vital_signs(
            ${freqs_hz},
            ${sweep_rate},
            ${n_channels},
            method='${method}',
            centre_method='${centre_method}',
            correction=${correction},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Finds everyone in a stream of sweeps by their range, and reads each one's breathing and heartbeat. For research; not a medical device.

    Input: evenly timed sweeps, at any scale: the steps of channel 0, then those of channel 1, and so on. NaN marks a lost sweep. It heeds the same tags as Vital Signs.

    Output: records, as PMT dictionaries: one run record, a reading each second for each person, with their subject and range, and each beat, breath and HRV summary. Connect a Record Sink.

    Parameters:
        Frequencies (Hz): of the steps, 4 to 4096 of them, in the sweep's order.
        Sweep rate (Hz): 1 to 10000. The heart needs 10 or more.
        Channels: receive channels, 1 to 64. They are combined by their SNR.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Correction: None, or vitals.load_range_calibration('file').correction(frequencies).
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
