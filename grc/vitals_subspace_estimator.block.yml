id: vitals_subspace_estimator
label: Subspace Estimator (MUSIC, PSNS; C++)
category: '[Vitals]'

parameters:
-   id: target
    label: Rate of
    dtype: enum
    default: heart
    options: [heart, breathing, line]
    option_labels: [Heart, Breathing, Strongest line]
    hide: ${ 'none' if high_hz is None else 'all' }
-   id: method
    label: Method
    dtype: enum
    default: music
    options: [music, psns]
    option_labels: [MUSIC, PSNS]
-   id: samp_rate
    label: Sample rate (Hz)
    dtype: raw
    default: None
-   id: low_bpm
    label: From (/min)
    dtype: raw
    default: None
    hide: ${ 'part' if high_hz is None else 'all' }
-   id: high_bpm
    label: To (/min)
    dtype: raw
    default: None
    hide: ${ 'part' if high_hz is None else 'all' }
# Saved flowgraphs may have a band in Hz, which asks for its strongest line.
-   id: low_hz
    label: From (Hz)
    dtype: raw
    default: None
    hide: ${ 'all' if low_hz is None else 'none' }
-   id: high_hz
    label: To (Hz)
    dtype: raw
    default: None
    hide: ${ 'all' if high_hz is None else 'none' }
-   id: window_s
    label: Window (s)
    dtype: raw
    default: None
    hide: part
-   id: hop_s
    label: Hop (s)
    dtype: real
    default: '1'
    hide: part
-   id: order
    label: Order
    dtype: int
    default: '50'
    hide: part
-   id: n_signals
    label: Signals
    dtype: int
    default: '8'
    hide: part
-   id: n_bins
    label: Bins
    dtype: int
    default: '256'
    hide: part

inputs:
-   domain: stream
    label: in
    dtype: ''
-   domain: stream
    label: loopback
    dtype: complex
    hide: ${ method != 'psns' }

outputs:
-   domain: stream
    label: spectrum
    dtype: float
    vlen: ${ n_bins }
    optional: true
-   domain: message
    id: rate
    optional: true

asserts:
- ${ samp_rate is None or 1e-3 <= samp_rate <= 1e9 }
- ${ None in (low_bpm, high_bpm) or low_bpm < high_bpm }
- ${ 4 <= order <= 1000 }
- ${ 1 <= n_signals < order }
- ${ 8 <= n_bins <= 65536 }
- ${ hop_s >= 0 }

# The input takes the type of what is connected to it, which a template reaches only by a parameter.
templates:
    imports: from gnuradio import vitals
    make: |-
        vitals.subspace_estimator(
            ${samp_rate},
            ${low_hz if low_bpm() is None else '(%s) / 60' % low_bpm},
            ${high_hz if high_bpm() is None else '(%s) / 60' % high_bpm},
            '${method}',
            ${window_s},
            ${hop_s},
            ${order},
            ${n_signals},
            ${n_bins},
            target='${target if low_hz() is None and high_hz() is None else 'line'}',
            is_real=${method._param.parent.sinks[0].dtype == 'float'},
        )

documentation: |-
    Finds the heart rate, the breathing rate, or the strongest line in a band. MUSIC (multiple signal classification) searches for pure tones. PSNS (pattern search in noise subspace; Khunti 2013) searches for copies of the transmitter's own signal, which helps with an unsteady oscillator if the loopback is received at the same time as the I and Q.

    For the heart it searches the envelope of the band above the breathing, so that the breathing's harmonics cannot win. It gives a rate only if the line stands clear of noise and, for the heart and breathing, if the waveform repeats at that rate in two estimates running. It gives none across a gap. It cannot tell a person from a clock or a swinging curtain; CW Radar is made for that.

    Input: a displacement from the Arctangent Demodulator, or complex I and Q, at any slow rate. The port takes the type of what you connect. The heart needs 25 samples a second, and does best from 50. PSNS also needs the loopback: the transmitter's own signal, complex and at the same rate.

    Output: one pseudo-spectrum in dB per hop, once the window is full. For the heart it is the envelope's, whose strongest line may be a harmonic. Tags move to the next spectrum, and rx_rate is scaled. For each, rate gives a dictionary with type, target, t (s, the window's end), rate_bpm, snr_db (the line's power over the noise in one resolution cell), margin_db (its lead over the next line, or the noise) and periodicity (how alike successive cycles are, up to about 1); unknown is nil.

    Parameters:
        Rate of: the heart, the breathing, or the strongest line, whatever made it. The last filters nothing.
        Method: MUSIC, or PSNS with its loopback input.
        Sample rate (Hz): of both inputs. None takes it from the source's rx_rate tag, and a typed rate that contradicts the tag stops the block.
        From, To (/min): the band. None is 38 to 200 for the heart, 6 to 45 for breathing, and 42 to 180 for a line.
        Window (s): the signal behind each estimate. None is 12 for the heart, 30 for breathing, and 15 for a line. A shorter one needs a clearer signal.
        Hop (s): the time between estimates, rounded to at least one sample.
        Order: rows of the covariance matrix, 4 to 1000.
        Signals: size of the signal subspace, from 1 to one less than Order. A real tone takes two.
        Bins: evenly spaced points in the spectrum, both ends included, 8 to 65536.

file_format: 1
