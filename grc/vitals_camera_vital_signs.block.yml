id: vitals_camera_vital_signs
label: Camera Vital Signs
category: '[Vitals]'

parameters:
-   id: pulse
    label: Pulse
    dtype: enum
    default: auto
    options: [auto, green, pos, chrom]
    option_labels: [Automatic, Green, POS, CHROM]
-   id: method
    label: Heart method
    dtype: enum
    default: beats
    options: [beats, music, sst, ssm, fft, autocorrelation, peaks]
    option_labels: [Beat tracker, MUSIC, Synchrosqueezing, ST-SSM, FFT, Autocorrelation, Peak counting]
-   id: has_other
    label: Second region
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Measures
    hide: part
-   id: ratio_colours
    label: Ratio colours
    dtype: string
    default: rb
    category: Measures
    hide: part
-   id: spo2_calibration
    label: SpO2 calibration
    dtype: file_open
    default: ''
    category: Measures
    hide: part
-   id: pressure_calibration
    label: Pressure calibration
    dtype: file_open
    default: ''
    category: Measures
    hide: part
-   id: experimental_constants
    label: Experimental constants
    dtype: bool
    default: 'False'
    options: ['False', 'True']
    option_labels: ['No', 'Yes']
    category: Measures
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
    dtype: float
    vlen: 12

outputs:
-   domain: message
    id: records
    optional: true

templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.camera_vital_signs(
            pulse='${pulse}',
            method='${method}',
            ratio_colours=${ratio_colours},
            calibrations=[${spo2_calibration}, ${pressure_calibration}],
            experimental_constants=${experimental_constants},
            has_other=${has_other},
        )
        self.${id}.set_waveforms(${waveforms})
    callbacks:
    - set_waveforms(${waveforms})

documentation: |-
    Reads one person's heart rate and breathing from the colours of their skin. For research; not a medical device.

    Input: the vectors of a Camera Source.

    Tags: the first rx_time gives the start in UTC. vitals_gap or a jump in rx_time gives the fault state, and vitals_marker becomes a marker record.

    Output: the same records as a radar's, as PMT dictionaries. Readings also have ratio, spo2_pct, transit_ms, systolic_mmhg and diastolic_mmhg. Connect a Record Sink of its own.

    Parameters:
        Pulse: how the colours are combined. Automatic takes the clearest of those that work.
        Heart method: the beat tracker alone gives beats and HRV.
        Second region: whether the source has one, from which the transit time is measured.
        Ratio colours: the two for the ratio of ratios, of r, g and b; g2 is the second region's green.
        SpO2 calibration, Pressure calibration: what gr-vitals calibrate saved. Without one there is only the ratio, or the transit time.
        Experimental constants: published ones stand in for a missing calibration. They are for another camera and other people, and can be far off.
        Waveforms: also publish the signals each second, for a dashboard, a file or a stream that shows them.

file_format: 1
