id: vitals_sfcw_radar
label: SFCW Radar
category: '[Vitals]'

parameters:
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: real
    default: samp_rate
-   id: start_hz
    label: Start (Hz)
    dtype: real
    default: '2e9'
-   id: step_hz
    label: Step (Hz)
    dtype: real
    default: '10e6'
-   id: n_steps
    label: Steps
    dtype: int
    default: '100'
-   id: dwell_s
    label: Dwell (s)
    dtype: real
    default: '200e-6'
-   id: settle_s
    label: Settling (s)
    dtype: real
    default: '200e-6'
-   id: sweep_rate
    label: Sweep rate (Hz)
    dtype: real
    default: '20'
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
-   id: style
    label: Commands
    dtype: enum
    default: vitals
    options: [vitals, soapy, uhd, none]
    option_labels: [Vitals radio, Soapy, UHD, None (free-running)]
-   id: min_hz
    label: Lowest tuning (Hz)
    dtype: real
    default: '0'
    hide: part
-   id: max_hz
    label: Highest tuning (Hz)
    dtype: real
    default: '1e12'
    hide: part
-   id: timeout_s
    label: Timeout (s)
    dtype: real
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
-   domain: stream
    label: ref
    dtype: complex
    hide: ${ not reference }

outputs:
-   domain: message
    id: command
    optional: true
-   domain: message
    id: records
    optional: true

asserts:
- ${ 1 <= samp_rate <= 1e10 }
- ${ step_hz >= 1 }
- ${ 4 <= n_steps <= 4096 }
- ${ dwell_s * samp_rate > 0.999999 }
- ${ 0 <= settle_s <= 10 }
- ${ abs(if_freq) <= samp_rate / 2 }
- ${ if_freq == 0 or abs(if_freq) * dwell_s > 0.999999 }
- ${ min_hz <= start_hz <= max_hz - (n_steps - 1) * step_hz }
- ${ 1e-3 <= timeout_s <= 3600 }
- ${ 1 <= sweep_rate <= 1.01 / (n_steps * (dwell_s + settle_s)) }

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.sfcw_radar(
            ${samp_rate},
            ${start_hz},
            ${step_hz},
            ${n_steps},
            ${dwell_s},
            ${settle_s},
            ${sweep_rate},
            if_freq=${if_freq},
            reference=${reference},
            style='${style}',
            min_hz=${min_hz},
            max_hz=${max_hz},
            timeout_s=${timeout_s},
            method='${method}',
            centre_method='${centre_method}',
            correction=${correction},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Reads the range, breathing and heartbeat of several people from a stepped-frequency radar. It holds the SFCW Stepper, the Sweep Resampler and Sweep Vital Signs. For research; not a medical device.

    Input: the receiver's samples. A step starts at its rx_freq tag, and samples outside steps are dropped. With a reference, ref takes a sample of the transmitter from a second receiver on the same oscillator.

    Output: command tunes the radio; connect it to the source and the sink. records has a reading for each person each second; connect a Record Sink.

    Parameters:
        Sample rate (Hz): 1 to 1e10.
        Start, Step (Hz), Steps: the rising frequencies: from 1e3 to 1e12, in 4 to 4096 steps of 1 to 1e11. Range repeats after c / (2 Step), and the resolution is that over Steps.
        Settling (s): dropped after each rx_freq tag, 0 to 10. It must cover the samples that were already on their way.
        Dwell (s): averaged after that. From one sample to 2^22, and at least a cycle of the IF.
        IF (Hz): where the transmitted tone lies in the samples. One that is not 0 keeps the DC offset out.
        Reference: divides each step by ref. A radio whose phase changes at each retune needs it.
        Commands: the form of the tuning messages. None is for a radio that sweeps by itself, and tags each step.
        Lowest tuning, Highest tuning (Hz): the radio's limits. A plan beyond them is refused.
        Timeout (s): a command is repeated if it has no answer for this long, plus one step; 1e-3 to 3600.
        Sweep rate (Hz): the even rate at which sweeps are analysed. Make it about what the radio reaches: a higher one adds nothing, and hides that the radio is too slow for the heart. One that the plan cannot reach is refused.
        Heart method: the beat tracker is by far the most accurate, and alone gives beats and HRV.
        Centre: how the centre of the I/Q arc is found, as in the Arctangent Demodulator.
        Correction: None, or vitals.load_range_calibration('file').correction(frequencies).
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
